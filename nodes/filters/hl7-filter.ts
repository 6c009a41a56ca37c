import { hl7Reader } from '../../runtime/filters/hl7/reader.js';
import { defineFilter } from '../kit/define.js';
import { field } from '../kit/fields.js';
import { pathFields, variablesOf } from '../kit/filter.js';

export default defineFilter({
  type: 'lw-hl7-filter',
  title: 'HL7 filter',
  icon: 'heartbeat',
  summary: 'Makes a record of each HL7 version 2 message, or of each segment of one kind.',
  details:
    'The delimiters and the charset come from `MSH`, and escapes are undone. A record of a repeating segment has ' +
    'the segments that follow it, and the nearest earlier one of each kind that leads up to it, such as `PID` ' +
    'and `ORC`. Read version 3 with the XML filter.',
  captionFrom: 'repeat',
  settings: {
    repeat: field.text({
      title: 'Repeating segment',
      help: 'Such as `OBR` or `SPM`. Empty: one record for each message.',
    }),
    fields: pathFields(
      'Empty: every field and component that has a value, named as `PID-5.1`.',
      '`PID-5.1`; `PID-3[2].1` or `PID-3[5=MR].1` for a repetition; `OBX[*]-5` for all, joined.',
    ),
  },
  sets: (settings) => variablesOf(settings, settings.fields),
  reader: hl7Reader,
});
