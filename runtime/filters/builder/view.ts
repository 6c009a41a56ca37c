// A sample as the builder shows it, with the places where the filter finds its fields.
import { decodeLines } from '../decode.js';
import { placesOfValue } from '../document/field.js';
import type { Line } from '../document/lines.js';
import { DocumentPart, documentLines, documentReader, type DocumentSettings } from '../document/reader.js';
import { spansOf } from '../fixed-width.js';
import { sourceOf } from '../input.js';
import type { FilterInput } from '../record.js';
import { openTable } from '../table.js';
import { isFixedWidth, type TextSettings } from '../text.js';
import type { LinesView, Mark, SampleView } from './shapes.js';

const MOST_LINES = 500;
const MOST_ROWS = 30;
const LONGEST_LINE = 4000;

export function firstOf<Item>(items: Iterable<Item>, most: number): Item[] {
  const first: Item[] = [];
  for (const item of items) if (first.push(item) === most) break;
  return first;
}

function plainView(lines: Pick<Line, 'text' | 'startsPage'>[]): LinesView {
  const shown = lines
    .slice(0, MOST_LINES)
    .map(({ text, startsPage }) => ({ text: text.slice(0, LONGEST_LINE), startsPage }));
  return { kind: 'lines', lines: shown, marks: [], records: [], documents: [0] };
}

export async function textView(
  input: FilterInput,
  settings: TextSettings,
  asLines: boolean,
): Promise<SampleView> {
  const { source, ...decoding } = sourceOf(input);
  if (!asLines && !isFixedWidth(settings)) {
    const table = await openTable(source, { ...settings, ...decoding, allowTwins: true });
    const rows = firstOf(table.rowsAndProblems(), MOST_ROWS).map(({ cells }) => cells);
    return { kind: 'table', columns: table.columns, rows, delimiter: table.delimiter };
  }
  const texts = firstOf(decodeLines(source, decoding), MOST_LINES);
  const spans = isFixedWidth(settings) ? spansOf(settings.fields) : [];
  const marks = texts.flatMap((text, line) =>
    spans.map(({ name, from, to }): Mark => ({ name, line, from, to: Math.min(to, text.length) })),
  );
  return { ...plainView(texts.map((text) => ({ text, startsPage: false }))), marks };
}

export async function documentView(input: FilterInput, settings: DocumentSettings): Promise<LinesView> {
  const lines = documentLines(input, settings.keepCodes).slice(0, MOST_LINES);
  const view = plainView(lines);
  // Rules are blanked and printer code is cut apart, so a line is known again by its number and its text.
  const indexOf = (line: Line): number =>
    lines.findIndex(({ number, text }) => number === line.number && text.includes(line.text));
  const anywhere = [{ name: 'any', row: 1 }];
  const blocksWith = async (recordFields: DocumentSettings['fields']): Promise<Line[][]> => {
    const read = documentReader({ ...settings, fields: recordFields.length ? [] : anywhere, recordFields });
    const records = await read({ ...input, data: {}, part: new DocumentPart(lines) });
    return [...records()].filter(({ problem }) => !problem).map(({ part }) => (part as DocumentPart).lines);
  };
  const mark = (block: Line[], fields: DocumentSettings['fields']): Mark[] =>
    fields.flatMap((field) =>
      placesOfValue(field, block).map(({ line, from, to }) => {
        const at = indexOf(line);
        const shift = lines[at]!.text.indexOf(line.text);
        return { name: field.name, line: at, from: from + shift, to: to + shift };
      }),
    );
  const documents = await blocksWith([]);
  const hasArea = settings.recordFields.length > 0 || settings.areaStart || settings.areaStartRow;
  const records = hasArea ? await blocksWith(anywhere) : [];
  return {
    ...view,
    documents: documents.map((block) => indexOf(block[0]!)),
    records: records.map((block) =>
      block.slice(0, block.findLastIndex(({ text }) => text.trim()) + 1).map(indexOf),
    ),
    marks: [
      ...documents.flatMap((block) => mark(block, settings.fields)),
      ...records.flatMap((block) => mark(block, settings.recordFields)),
    ],
  };
}
