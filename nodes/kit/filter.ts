import { requireEncoding } from '../../runtime/filters/encodings.js';
import type { DefinitionOf } from './define.js';
import { field, type Field, type Fields, type Settings } from './fields.js';
import type { Work } from './pipeline.js';

export const ENCODING_SETTING: Field<string | undefined> = {
  ...field.text({
    title: 'Encoding',
    help: 'Empty: it is found. Otherwise a name such as `windows-1250`, `cp850`, `shift_jis` or `cp037` (EBCDIC).',
    placeholder: 'auto',
    advanced: true,
  }),
  parse: (raw) => (/^auto$/i.test(String(raw)) ? 'auto' : requireEncoding(String(raw))),
};

export const FILTER_SETTINGS = {
  onError: field.choice({
    title: 'On a bad record',
    help: "With `skip`, a bad record's labels are dropped and it is listed among the job's warnings.",
    choices: { fail: 'Fail the job and print nothing', skip: 'Skip the record' },
    default: 'fail',
    advanced: true,
  }),
};

export function filterWork(definition: DefinitionOf<'filter'>, settings: Settings<Fields>): Work {
  const { onError } = settings as Settings<typeof FILTER_SETTINGS>;
  const read = definition.reader(settings);
  return async (step) => {
    const { input } = step.job;
    const records = await read({
      data: step.msg.payload,
      charset: input.charset,
      part: step.record?.part,
      name: input.name,
      limits: step.workspace.limits,
    });
    if ((await step.each(records, onError === 'skip')) === 0) step.warn('The data holds no records.');
  };
}
