// Turns a selection in the sample into settings.
import {
  captionOver,
  cellsOf,
  columnsIn,
  namer,
  startPattern,
  type Span,
} from '../../runtime/filters/builder/columns.js';
import type { LinesView } from '../../runtime/filters/builder/shapes.js';
import { fieldsIn, passedOverIn, withField, type FieldRow, type Settings } from './model.js';

/** Counted from 0, in characters. */
export interface Selected {
  line: number;
  lastLine: number;
  from: number;
  /** In the last line. */
  to: number;
}

export interface Marking {
  title: string;
  icon: string;
  apply(selected: Selected, view: LinesView, settings: Settings): Settings;
}

const CAPTION = /(?:^|\s\s)\s*(\p{L}[\p{L}\d ./#-]*?[:#=])\s*$/u;
const ZPL_FIELD = /\^F[OT](?:(?!\^F[OST]).)*\^FD$/;

const cut = (text: string, from: number, to?: number): string => [...text].slice(from, to).join('');
const nameFrom = (caption: string | undefined): string => namer()(caption, 'Field');

export function textOf({ line, lastLine, from, to }: Selected, view: LinesView): string {
  return cut(view.lines[line]!.text, from, line === lastLine ? to : undefined).trim();
}

/** Other values may be longer than this one, so the field takes the whole column that `alike` has there. */
function widened({ line, lastLine, from, to }: Selected, view: LinesView, alike: number[]): Span {
  const cells = cellsOf(view.lines[line]!.text).filter((cell) => cell.to > from && cell.from < to);
  // A part of a word or of a phrase is meant just as it was selected.
  if (line === lastLine && cells.some((cell) => cell.from < from || cell.to > to)) return { from, to };
  const columns = columnsIn(alike.map((other) => view.lines[other]!.text));
  const start = cells[0]?.from ?? from;
  const own = columns.filter(
    (column) => column.to > start && column.from < Math.max(start + 1, cells.at(-1)?.to ?? to),
  );
  return { from: own[0]!.from, to: own.at(-1)!.to };
}

function fixedField(selected: Selected, view: LinesView, settings: Settings): Settings {
  const { from, to } = selected;
  const header = view.lines.find(({ text }) => text.trim())!.text;
  const name = nameFrom(/\d/.test(header) ? undefined : captionOver(header, { from, to }));
  const others = fieldsIn(settings, 'fields').filter(({ start, width }) => start ?? width);
  const { fields } = withField({ fields: others }, 'fields', { name, start: from + 1, width: to - from });
  return { fields: (fields as FieldRow[]).toSorted((a, b) => Number(a.start) - Number(b.start)) };
}

function documentField(selected: Selected, view: LinesView, settings: Settings): Settings {
  const { line, lastLine, from, to } = selected;
  const { text } = view.lines[line]!;
  const record = view.records.find((lines) => lines.includes(line));
  const list = record ? 'recordFields' : 'fields';
  const [before, after] = [cut(text, 0, from), cut(text, to)];
  const rows = lastLine > line ? lastLine - line + 1 : undefined;

  const zpl = ZPL_FIELD.exec(before)?.[0];
  if (zpl) return withField(settings, list, { name: 'Field', prefix: zpl, suffix: '^FS' });
  const prefix = rows ? undefined : CAPTION.exec(before)?.[1];
  if (prefix) {
    const suffix =
      after.trim() === '' ? undefined : after.startsWith('  ') ? '  ' : /^\s?\S+/.exec(after)![0];
    return withField(settings, list, { name: nameFrom(prefix), prefix, suffix });
  }
  const row = record?.indexOf(line) ?? line - (view.documents.findLast((first) => first <= line) ?? 0);
  const heading = view.lines.slice(0, view.records[0]?.[0]).findLast((above) => /\p{L}/u.test(above.text));
  const own = Array.from({ length: rows ?? 1 }, (_, i) => line + i);
  const alike = record ? view.records.flatMap((lines) => lines.slice(row, row + own.length)) : own;
  const span = widened(selected, view, alike);
  const endColumn = span.to === Infinity ? undefined : span.to;
  const name = nameFrom(record?.[0] === line ? captionOver(heading?.text, { from, to }) : undefined);
  return withField(settings, list, { name, row: row + 1, column: span.from + 1, endColumn, rows });
}

function recordStartFrom(selected: Selected, view: LinesView): Settings {
  const first = cellsOf(view.lines[selected.line]!.text)[0]!;
  const pattern = selected.from < first.to ? startPattern(first) : undefined;
  return { recordStart: pattern ? `/${pattern}/` : textOf(selected, view) };
}

/** Pages often end with other words than the last page does. */
function orElse(marker: unknown, text: string): string {
  if (typeof marker !== 'string' || marker === '' || marker === text) return text;
  const escaped = (plain: string): string => plain.replace(/[.*+?^${}()|[\]\\/]/g, '\\$&');
  return `/${/^\/(.+)\/i?$/.exec(marker)?.[1] ?? escaped(marker)}|${escaped(text)}/`;
}

export const FIXED_WIDTH_MARKINGS: Marking[] = [{ title: 'Make a field', icon: 'plus', apply: fixedField }];

export const DOCUMENT_MARKINGS: Marking[] = [
  { title: 'Make a field', icon: 'plus', apply: documentField },
  {
    title: 'Items start below',
    icon: 'level-down',
    apply: (selected, view) => ({ areaStart: textOf(selected, view), areaStartRow: undefined }),
  },
  {
    title: 'Items stop here',
    icon: 'level-up',
    apply: (selected, view, { areaStop }) => ({ areaStop: orElse(areaStop, textOf(selected, view)) }),
  },
  {
    title: 'Starts an item',
    icon: 'list',
    apply: recordStartFrom,
  },
  {
    title: 'Pass over',
    icon: 'eye-slash',
    apply: (selected, view, settings) => ({
      passOver: [
        ...passedOverIn(settings),
        { text: textOf(selected, view), rows: selected.lastLine - selected.line + 1 },
      ],
    }),
  },
  {
    title: 'Starts a document',
    icon: 'file-o',
    apply: (selected, view) => ({ newDocument: 'marker', documentMarker: textOf(selected, view) }),
  },
];
