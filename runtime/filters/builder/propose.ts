// Guesses which filter reads a sample, and its settings.
import { LabelwireError } from '../../base/errors.js';
import { decodeLines } from '../decode.js';
import { documentLines } from '../document/reader.js';
import { readHl7 } from '../hl7/message.js';
import { hl7Value } from '../hl7/path.js';
import { sourceOf } from '../input.js';
import type { FilterInput } from '../record.js';
import { sniffedText } from '../sniff.js';
import { openTable } from '../table.js';
import { firstBlockPath, repeatedBlocks } from '../tree/blocks.js';
import type { Syntax } from '../tree/path.js';
import { rootsOf } from '../tree/reader.js';
import { isWorkbook } from '../xlsx/sheet.js';
import { captionOver, cellsOf, columnsIn, namer } from './columns.js';
import { proposeDocument } from './propose-document.js';
import type { FilterType } from './shapes.js';
import { firstOf } from './view.js';

/** As flow JSON holds them. */
type Proposed = object;

const SAMPLE_LINES = 400;

const HL7_FIELDS = {
  MessageType: 'MSH-9.1',
  PatientId: 'PID-3.1',
  FamilyName: 'PID-5.1',
  GivenName: 'PID-5.2',
  BirthDate: 'PID-7.1',
  Sex: 'PID-8.1',
  Ward: 'PV1-3.1',
  OrderControl: 'ORC-1.1',
  OrderNumber: 'ORC-2.1',
  TestCode: 'OBR-4.1',
  Test: 'OBR-4.2',
  SpecimenId: 'SPM-2.1',
  SpecimenType: 'SPM-4.2',
  Medicine: 'RXE-2.2',
};

async function isTable(input: FilterInput): Promise<boolean> {
  const { source, ...decoding } = sourceOf(input);
  try {
    const table = await openTable(source, { ...decoding, allowTwins: true });
    const rows = firstOf(table.rowsAndProblems(), SAMPLE_LINES);
    const sound = rows.filter(({ problem }) => !problem);
    if (table.columns.length > 1) return sound.length * 2 > rows.length || rows.length === 0;
    return [table.columns, ...rows.map(({ cells }) => cells)].every(
      ([cell = '']) => cellsOf(cell).length < 2,
    );
  } catch (error) {
    if (error instanceof LabelwireError) return error.code === 'delimiter-ambiguous';
    throw error;
  }
}

function fixedWidth(input: FilterInput): Proposed | undefined {
  const { source, ...decoding } = sourceOf(input);
  const lines = firstOf(decodeLines(source, decoding), SAMPLE_LINES).filter((line) =>
    /[^\s=_+|*-]/.test(line),
  );
  const header = lines.length > 1 && !/\d/.test(lines[0]!) ? lines[0] : undefined;
  const rows = header ? lines.slice(1) : lines;
  const spans = columnsIn(rows);
  const isEven = rows.every(
    (line) => cellsOf(line).length >= Math.max(2, spans.length - 1) && !line.includes(': '),
  );
  if (spans.length < 2 || !isEven) return undefined;
  const name = namer();
  const fields = spans.map((span, i) => ({
    name: name(captionOver(header, span), `Column${i + 1}`),
    start: span.from + 1,
    width: span.to === Infinity ? undefined : span.to - span.from,
  }));
  return { fields, header: header ? 'true' : 'auto' };
}

async function proposeText(input: FilterInput): Promise<Proposed> {
  if (!(await isTable(input))) return fixedWidth(input) ?? { fields: [] };
  const { source, ...decoding } = sourceOf(input);
  const { columns } = await openTable(source, { ...decoding, allowTwins: true });
  const hasNumberFirst = /^\d[\d.,/-]*$/.test(columns[0] ?? '');
  return { fields: [], header: hasNumberFirst ? 'false' : undefined };
}

async function proposeTree(syntax: Syntax, input: FilterInput): Promise<Proposed> {
  const roots = await rootsOf(syntax, input);
  if (roots[0]?.name === 'ClinicalDocument') return { repeat: '.', fields: [] };
  // The lines of an order are meant rather than the orders, and those rather than two addresses.
  const [most] = [...repeatedBlocks(roots)].sort((a, b) => b[1] - a[1]);
  const repeat = most?.[0] ?? firstBlockPath(roots[0]);
  return { repeat: repeat?.split('/').slice(-2).join('/') ?? '', fields: [] };
}

function proposeHl7(input: FilterInput): Proposed {
  const { source, ...decoding } = sourceOf(input);
  const messages = firstOf(readHl7(source, decoding), 20);
  const names = new Set(messages.flatMap(({ segments }) => segments.map(({ name }) => name)));
  const fields = Object.entries(HL7_FIELDS)
    .filter(([, path]) => messages.some((message) => hl7Value(message, path) !== ''))
    .map(([name, path]) => ({ name, path }));
  return { repeat: ['SPM', 'OBR', 'RXE'].find((name) => names.has(name)) ?? '', fields };
}

export async function proposeType(input: FilterInput): Promise<FilterType> {
  const { source, ...decoding } = sourceOf(input);
  if (typeof source !== 'string' && isWorkbook(source)) return 'lw-text-filter';
  const start = sniffedText(source, decoding).trimStart();
  if (start.startsWith('<')) return 'lw-xml-filter';
  if (/^(\{|\[\s*[{[\]"\d])/.test(start)) return 'lw-json-filter';
  if (/^(MSH|FHS|BHS)[^\w\s]/.test(start)) return 'lw-hl7-filter';
  if (['^XA', '\x1b', '\f'].some((code) => start.includes(code))) return 'lw-document-filter';
  return (await isTable(input)) || fixedWidth(input) ? 'lw-text-filter' : 'lw-document-filter';
}

export async function proposeSettings(type: FilterType, input: FilterInput): Promise<Proposed> {
  switch (type) {
    case 'lw-xml-filter':
      return proposeTree('xml', input);
    case 'lw-json-filter':
      return proposeTree('json', input);
    case 'lw-hl7-filter':
      return proposeHl7(input);
    case 'lw-document-filter':
      return proposeDocument(documentLines(input).slice(0, SAMPLE_LINES));
    case 'lw-text-filter':
      return proposeText(input);
  }
}
