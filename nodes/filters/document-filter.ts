import { documentReader } from '../../runtime/filters/document/reader.js';
import { defineFilter } from '../kit/define.js';
import { field, type Field } from '../kit/fields.js';
import { variablesOf } from '../kit/filter.js';

const count = (title: string, help: string, min = 1, advanced = false): Field<number | undefined> =>
  field.number({ title, help, whole: true, min, advanced });

const columns = {
  name: field.text({ title: 'Variable', help: 'The variable that takes the value.', required: true }),
  row: count('Row', 'Where it starts, from 1. With a prefix: the only row to look in.'),
  column: count('Column', 'Where it starts, from 1. Empty: after the prefix.'),
  prefix: field.text({ title: 'Prefix', help: 'The text before the value, or `/a regular expression/`.' }),
  down: count('Down', 'How many rows below the prefix the value stands.', 0),
  rows: count('Rows', 'How many rows it has. Empty: one.'),
  endColumn: count('Last column', 'Where it stops. Empty: at the suffix, or the end of the line.'),
  suffix: field.text({
    title: 'Suffix',
    help: 'The text after the value. Two spaces stop it at the next gap.',
  }),
  pattern: field.text({
    title: 'Pattern',
    help: 'A regular expression. The value is its first group, or all of it.',
  }),
  optional: field.boolean({
    title: 'Optional',
    help: 'Empty where it is not found, and no error.',
    default: false,
  }),
};

export default defineFilter({
  type: 'lw-document-filter',
  title: 'document filter',
  icon: 'file-text-o',
  summary: 'Picks fields out of a report, an invoice or a captured print job by their place.',
  details:
    'Document fields are found once and go on every record. The repeatable area holds the items; it begins again ' +
    'on each page where its start stands again, and an item may run over a page break. Each text to look for can ' +
    'be `/a regular expression/`. The builder sets all of this from a sample.',
  settings: {
    fields: field.rows({ title: 'Document fields', help: 'Placed from the top of the document.', columns }),
    recordFields: field.rows({
      title: 'Record fields',
      help: 'Placed from the first row of each record. With none, each document is one record.',
      columns,
    }),
    areaStart: field.text({ title: 'Area starts after', help: 'A text in the line above the first record.' }),
    areaStop: field.text({
      title: 'Area stops before',
      help: 'A text in the line below the last record of a page.',
    }),
    rowsPerRecord: field.number({
      title: 'Rows to a record',
      help: 'Where all have the same.',
      whole: true,
      min: 1,
      default: 1,
    }),
    recordStart: field.text({
      title: 'A record starts at',
      help: 'For records of any height: a text that only their first rows have, such as `/^ *\\d+ /`.',
    }),
    areaStartRow: count(
      'Area: first row',
      'Rows below the starting text (empty: 1), or the row of the document.',
      0,
      true,
    ),
    areaStopRow: count('Area: last row', 'The row of the document.', 1, true),
    passOver: field.rows({
      title: 'Pass over',
      help: 'Page headers and other lines in the area that are no part of a record.',
      advanced: true,
      columns: {
        text: field.text({ title: 'Text', help: 'A text in the first such line.', required: true }),
        rows: count('Rows', 'How many lines to pass over. Empty: one.'),
      },
    }),
    newDocument: field.choice({
      title: 'A new document starts',
      help: 'For input with several invoices, each with document fields of its own.',
      choices: { never: 'Never', page: 'At each form feed', marker: 'At a marker' },
      default: 'never',
    }),
    documentMarker: field.text({
      title: 'Marker',
      help: 'Such as `Page 1 of` or `^XA`. Where there are form feeds, the document starts at the top of that page.',
      showWhen: { newDocument: ['marker'] },
      required: true,
    }),
    keepCodes: field.boolean({
      title: 'Keep control codes',
      help: 'Otherwise PCL and ESC/P codes are removed, and tabs and overprinting are followed as on paper.',
      default: false,
      advanced: true,
    }),
  },
  sets: (settings) => variablesOf(settings, [...settings.fields, ...settings.recordFields]),
  reader: documentReader,
});
