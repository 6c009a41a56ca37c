import { runCommandFile } from '../../runtime/commands/command-file.js';
import { defineAction } from '../kit/define.js';
import { COMMAND_FILE_SETTINGS } from './command-file.js';

export default defineAction({
  type: 'lw-oracle-xml',
  title: 'run Oracle XML',
  summary: 'Prints the labels of an Oracle WMS or MSCA label request.',
  details:
    '`_FORMAT`, `_QUANTITY`, `_PRINTERNAME` and `_JOBNAME` come from each `<label>`, or else from `<labels>`. ' +
    'Variables that the label lacks are ignored, and the DTD is never fetched. Any other data is an error.',
  icon: 'file-code-o',
  captionFrom: 'file',
  settings: COMMAND_FILE_SETTINGS,
  run: ({ file, encoding }, step) =>
    runCommandFile(step, step.msg.payload, { file, encoding, format: 'oracle' }),
});
