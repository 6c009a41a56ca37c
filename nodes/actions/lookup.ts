import { LookupTable } from '../../runtime/actions/lookup-table.js';
import { ignore } from '../../runtime/base/async.js';
import { LiveFile } from '../../runtime/base/live-file.js';
import { defineAction } from '../kit/define.js';
import { field } from '../kit/fields.js';
import { ENCODING_SETTING } from '../kit/filter.js';
import { whenMissing } from './shared/fields.js';

const MOST_FILES_KEPT = 20;

export default defineAction({
  type: 'lw-lookup',
  title: 'look-up',
  summary: 'Sets variables from the matching row of a CSV or Excel table.',
  details:
    'Letter case and outer spaces do not count; leading zeros do. A row with `*` as its key matches whatever no ' +
    'other row does. The file is read again when it changes; after a broken edit, the last good table stays in ' +
    'use and jobs get a warning.',
  icon: 'search',
  captionFrom: 'file',
  settings: {
    file: field.template({
      title: 'Table',
      help: 'A file in the workspace or another allowed folder.',
      required: true,
    }),
    column: field.text({ title: 'Key column', help: 'The column to search. Empty: the first.' }),
    value: field.template({ title: 'Equals', help: 'The value to find, such as `[Ward]`.', required: true }),
    fields: field.rows({
      title: 'Fields',
      help: 'Empty: each other column sets the variable of its name.',
      columns: {
        name: field.text({ title: 'Variable', help: 'Takes the value.', required: true }),
        column: field.text({ title: 'Column', help: "Empty: the one of the variable's name." }),
      },
    }),
    ifMissing: whenMissing('With no row', 'What happens where no row matches.'),
    and: field.rows({
      title: 'Further keys',
      help: 'Other columns that must match too.',
      advanced: true,
      columns: {
        column: field.text({ title: 'Column', help: 'The column to search.', required: true }),
        value: field.rawTemplate({ title: 'Equals', help: 'Text with `[Name]`.', default: '' }),
      },
    }),
    sheet: field.text({ title: 'Sheet', help: 'Of a workbook. Empty: the first.', advanced: true }),
    encoding: ENCODING_SETTING,
  },
  sets: ({ fields }) => (fields.length ? fields.map(({ name }) => name) : 'any'),
  prepare: () => new Map<string, LiveFile<LookupTable>>(),
  run({ file, column, value, and, ifMissing, fields, sheet, encoding }, step, files) {
    const { workspace } = step;
    if (!files.has(file)) {
      if (files.size >= MOST_FILES_KEPT) files.clear();
      const path = workspace.folders.forReading(file);
      const choice = { keys: [column, ...and.map((key) => key.column)], fields, sheet, encoding };
      files.set(
        file,
        new LiveFile(path, (bytes) => new LookupTable(path, bytes, choice, workspace.limits), ignore),
      );
    }
    const live = files.get(file)!;
    const table = live.get();
    if (live.problem) step.warn(`${live.problem.message} The last good table stays in use.`);
    const sought = [value, ...and.map((key) => key.value.expand(step.lookup))];
    const found = table.find(sought);
    if (!found && ifMissing === 'fail') throw table.notFound(sought);
    for (const [name, cell] of found ?? []) step.variables.set(name, cell);
  },
});
