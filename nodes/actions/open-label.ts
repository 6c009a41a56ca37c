import { defineAction } from '../kit/define.js';
import { field } from '../kit/fields.js';

export default defineAction({
  type: 'lw-open-label',
  title: 'open label',
  summary: 'Opens a label for the actions that are nested in it.',
  details:
    'Wire **inside** to the actions, usually a subflow that holds Print Label. Once they have all finished, the ' +
    'message goes on from **after**, with the variables that they changed, and with the label and the printer ' +
    'as they were before.',
  icon: 'tag',
  captionFrom: 'label',
  nests: true,
  settings: {
    label: field.label({
      title: 'Label',
      help: 'A label in `labels/`, by its name or by a path such as `C:\\Labels\\Item.lbl`.',
      required: true,
    }),
  },
  run: ({ label }, step) => step.inside({ label: step.workspace.labels.open(label).version.name }),
});
