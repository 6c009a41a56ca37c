import { defineAction } from '../kit/define.js';
import { field } from '../kit/fields.js';

export default defineAction({
  type: 'lw-set-printer',
  title: 'set printer',
  summary: 'Sends the labels that are printed after this point to the named printer.',
  details:
    'It sets `msg.printer`. A name that `printers.json` lacks is an error, and never means the default printer.',
  icon: 'map-marker',
  captionFrom: 'printer',
  settings: {
    printer: field.printer({
      title: 'Printer',
      help: "A printer's name, or one of its aliases.",
      required: true,
    }),
  },
  run({ printer }, step) {
    step.msg.printer = step.workspace.printers.find(printer).name;
  },
});
