// Tries a filter on a sample, with the code that a flow runs it with.
import { LabelwireError } from '../../runtime/base/errors.js';
import { isCommandFile } from '../../runtime/commands/read.js';
import { proposeSettings, proposeType } from '../../runtime/filters/builder/propose.js';
import type { FilterType, Proposal, SampleView, Trial } from '../../runtime/filters/builder/shapes.js';
import { hl7View, treeView } from '../../runtime/filters/builder/tree-view.js';
import { documentView, textView } from '../../runtime/filters/builder/view.js';
import type { DocumentSettings } from '../../runtime/filters/document/reader.js';
import type { FilterInput } from '../../runtime/filters/record.js';
import { breather } from '../../runtime/base/async.js';
import { fieldsOf } from '../kit/catalogue.js';
import type { Definition, DefinitionOf } from '../kit/define.js';
import { parseSettings, type Fields, type Settings } from '../kit/fields.js';
import { filterReader } from '../kit/filter.js';
import { textSettingsOf } from '../filters/text-filter.js';

export interface Attempt {
  type: FilterType;
  /** As flow JSON holds them. */
  settings: Record<string, unknown>;
  input: FilterInput;
  /** For text: show its lines, to mark fixed columns in. */
  asLines?: boolean;
}

const MOST_RECORDS = 50;
const MOST_PROBLEMS = 10;

function viewOf(
  { type, asLines = false }: Attempt,
  input: FilterInput,
  settings: Settings<Fields>,
): Promise<SampleView> | SampleView {
  const repeat = settings.repeat as string | undefined;
  if (type === 'lw-text-filter')
    return textView(input, textSettingsOf(settings as Parameters<typeof textSettingsOf>[0]), asLines);
  if (type === 'lw-document-filter') return documentView(input, settings as unknown as DocumentSettings);
  return type === 'lw-hl7-filter'
    ? hl7View(input, repeat)
    : treeView(type === 'lw-xml-filter' ? 'xml' : 'json', input, repeat);
}

async function readInto(
  trial: Trial,
  definition: DefinitionOf<'filter'>,
  settings: Settings<Fields>,
  input: FilterInput,
): Promise<void> {
  const names = new Set<string>();
  const breathe = breather();
  for (const { where, fields, problem, warning } of (await filterReader(definition, settings)(input))()) {
    if (problem) trial.problems++;
    if (++trial.count <= MOST_RECORDS || (problem && trial.problems <= MOST_PROBLEMS)) {
      trial.records.push({
        where,
        fields: problem ? {} : fields,
        problem: problem?.at(where).message,
        warning,
      });
      for (const name in fields) if (!names.has(name) && names.add(name)) trial.fields.push(name);
    }
    await breathe();
  }
}

export async function tryFilter(definitions: readonly Definition[], attempt: Attempt): Promise<Trial> {
  const definition = definitions.find(({ type }) => type === attempt.type) as DefinitionOf<'filter'>;
  const trial: Trial = { fields: [], records: [], count: 0, problems: 0 };
  const noting = async (work: () => Promise<unknown>): Promise<void> => {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof LabelwireError)) throw error;
      trial.error ??= error.message;
    }
  };
  const show = async (given: Record<string, unknown>): Promise<void> => {
    const settings = parseSettings(fieldsOf(definition), given);
    const input = { ...attempt.input, encoding: settings.encoding as string | undefined };
    trial.view ??= await viewOf(attempt, input, settings);
  };
  await noting(() =>
    readInto(trial, definition, parseSettings(fieldsOf(definition), attempt.settings), attempt.input),
  );
  await noting(() => show(attempt.settings));
  // The sample is shown even while a setting is wrong, as that is when it is needed.
  if (!trial.view) await noting(() => show({}));
  return trial;
}

export async function proposeFilter(
  definitions: readonly Definition[],
  input: FilterInput,
  wanted?: FilterType,
): Promise<Proposal> {
  if (!wanted && (await isCommandFile(input)))
    return { type: 'lw-command-file', settings: {}, fields: [], records: [], count: 0, problems: 0 };
  const type = wanted ?? (await proposeType(input));
  const proposed = await proposeSettings(type, input).catch((error: unknown) => {
    // The trial says what is wrong with the sample.
    if (error instanceof LabelwireError) return {};
    throw error;
  });
  const settings = JSON.parse(JSON.stringify(proposed)) as Record<string, unknown>;
  return { type, settings, ...(await tryFilter(definitions, { type, settings, input })) };
}
