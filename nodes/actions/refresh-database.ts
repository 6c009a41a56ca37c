import { defineAction } from '../kit/define.js';
import { field } from '../kit/fields.js';

export default defineAction({
  type: 'lw-refresh-database',
  title: 'refresh database',
  summary: "Drops what is cached of a label's data source, so that the next print reads it afresh.",
  details: 'Put it between an action that changes the table and the Print Label that reads it.',
  icon: 'refresh',
  captionFrom: 'label',
  settings: { label: field.label({ title: 'Label', help: 'Empty: the label that is open.' }) },
  run(settings, step) {
    const label = step.openLabel(settings.label || undefined);
    if (label.hasDataSource) label.refresh();
    else step.warn(`The label "${label.version.name}" has no data source to refresh.`);
  },
});
