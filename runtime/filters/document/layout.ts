// Cuts lines into documents, and a document's repeatable area into records.
import { LabelwireError, quote } from '../../base/errors.js';
import { indentOf, isBlank, type Line } from './lines.js';
import type { Marker } from './marker.js';

export interface Area {
  start?: Marker;
  /** With `start`, counted from its line as 0; otherwise the row of the document. */
  startRow?: number;
  stop?: Marker;
  stopRow?: number;
  rowsPerRecord: number;
  /** Records of any height: each begins at a line that has this. */
  recordStart?: Marker;
  /** Page headers and the like: the line that has the marker, and the rest of that many. */
  passOver: { marker: Marker; rows: number }[];
}

export interface Block {
  lines: Line[];
  problem?: LabelwireError;
}

/** How far right-aligned numbers can move the start of a row. */
const MOST_SHIFT = 3;

/** Neither blank nor a rule. */
const hasText = ({ text }: Line): boolean => /[^\s\-=_+|*─━═┼]/.test(text);
const has = (line: Line, marker: Marker | undefined): boolean => marker?.find(line.text) !== undefined;

/** Printer code may have several documents in one line. */
function splitAtMarker(line: Line, marker: Marker): Line[] {
  const starts: number[] = [];
  for (let found, from = 0; from <= line.text.length && (found = marker.find(line.text, from));) {
    starts.push(found.start);
    from = Math.max(found.end, found.start + 1);
  }
  if (starts.length < 2) return [line];
  return starts.map((start, i) => ({ ...line, text: line.text.slice(i ? start : 0, starts[i + 1]) }));
}

/**
 * With a marker, a document starts at the top of the marker's page, or where there are no pages, at its line.
 * What stands before the first is a banner or a printer's set-up, unless it has one of a document's `signs`.
 */
export function documentsIn(all: Line[], cut: Marker | 'page' | undefined, signs: Marker[]): Line[][] {
  if (!cut) return all.every(isBlank) ? [] : [all];
  const lines = cut === 'page' ? all : all.flatMap((line) => splitAtMarker(line, cut));
  const hasPages = lines.some(({ startsPage }) => startsPage);
  const starts = cut === 'page' ? [0] : [];
  let top = 0;
  for (const [i, line] of lines.entries()) {
    if (line.startsPage) top = i;
    if (cut === 'page' ? line.startsPage : has(line, cut))
      starts.push(hasPages && top > (starts.at(-1) ?? -1) ? top : i);
  }
  if (cut !== 'page' && starts.length === 0 && !lines.every(isBlank)) {
    const message = `No document starts here: there is no ${quote(cut.source)}. Check the marker.`;
    throw new LabelwireError('area-not-found', message);
  }
  if (lines.slice(0, starts[0]).some((line) => signs.some((sign) => has(line, sign)))) starts.unshift(0);
  return starts.map((start, i) => lines.slice(start, starts[i + 1])).filter((some) => !some.every(isBlank));
}

/** The area's lines on each page. It begins again wherever its start stands again. */
function stretchesOf(document: Line[], { start, startRow, stop, stopRow, passOver }: Area): Line[][] {
  const lines = document.slice(0, stopRow);
  const lastStart = start ? lines.findLastIndex((line) => has(line, start)) : 0;
  if (lastStart < 0)
    throw new LabelwireError(
      'area-not-found',
      `The repeatable area starts at ${quote(start!.source)}, which is not there.`,
    );
  const stretches: Line[][] = [[]];
  let isOpen = !start;
  let resumesAt = start ? 0 : (startRow ?? 1) - 1;
  const breakOff = (until: number): void => {
    resumesAt = until;
    stretches.push([]);
  };
  for (const [i, line] of lines.entries()) {
    if (line.startsPage && i >= resumesAt) {
      isOpen &&= i > lastStart;
      breakOff(i);
    }
    if (has(line, start) && !(isOpen && startRow === 0)) {
      isOpen = true;
      breakOff(i + (startRow ?? 1));
    } else if (i >= resumesAt && has(line, stop)) isOpen = false;
    const unwanted = isOpen && i >= resumesAt ? passOver.find(({ marker }) => has(line, marker)) : undefined;
    if (unwanted) breakOff(i + unwanted.rows);
    if (isOpen && i >= resumesAt) stretches.at(-1)!.push(line);
  }
  if (isOpen && stop && stopRow === undefined) {
    throw new LabelwireError(
      'area-not-found',
      `The repeatable area stops at ${quote(stop.source)}, which is not there. The document may have been cut short.`,
    );
  }
  return stretches.filter((stretch) => stretch.some(hasText));
}

/** The margins and rules around a page break are dropped, so that a record can go on over it. */
function areaLines(document: Line[], area: Area): Line[] {
  return stretchesOf(document, area).flatMap((lines, i, all) =>
    lines.slice(
      lines.findIndex(hasText),
      i === all.length - 1 ? undefined : lines.findLastIndex(hasText) + 1,
    ),
  );
}

/** One line too few or too many puts all records after it out of step, so the whole document is refused. */
function checkInStep(blocks: Block[], rows: number): void {
  const [top, ...lower] = blocks[0]!.lines.filter(hasText).map(indentOf);
  for (const { lines } of blocks) {
    const indent = indentOf(lines[0]!);
    const looksLower = Math.abs(indent - top!) > MOST_SHIFT && lower.includes(indent);
    if (lines.length === rows && !looksLower) continue;
    const fault = looksLower
      ? 'starts with what looks like a later row'
      : `has ${lines.length} of ${rows} rows`;
    throw new LabelwireError(
      'record-incomplete',
      `The record at line ${lines[0]!.number} ${fault}. Pass over page headers, or say what starts a record.`,
    );
  }
}

export function recordsIn(document: Line[], area: Area): Block[] {
  const { recordStart, rowsPerRecord } = area;
  const blocks: Block[] = [];
  for (const line of areaLines(document, area)) {
    const open = blocks.at(-1);
    const goesOn = open && (recordStart ? !has(line, recordStart) : open.lines.length < rowsPerRecord);
    if (goesOn) open.lines.push(hasText(line) ? line : { ...line, text: '' });
    else if (hasText(line)) blocks.push({ lines: [line] });
  }
  const [first] = blocks;
  if (first && !recordStart) checkInStep(blocks, rowsPerRecord);
  else if (first && !has(first.lines[0]!, recordStart)) {
    const message = `The area's first line does not start a record: it has no ${quote(recordStart!.source)}. Start the area further down.`;
    first.problem = new LabelwireError('record-incomplete', message);
  }
  return blocks;
}
