// What layout gives to every language: marks on a page, in whole dots.
import type { BarcodeSymbol } from './barcodes/symbol.js';
import type { Picture } from './pictures/picture.js';
import type { ShapedLine } from './text/shaping.js';

export type Turn = 0 | 90 | 180 | 270;

export interface Size {
  width: number;
  height: number;
}

export interface Box extends Size {
  x: number;
  y: number;
}

/** The box is where the mark lies on the page, after its turn. */
interface Placed extends Box {
  turn: Turn;
  white: boolean;
  /** On a mark that serves label after label: what a language made of it, by place. */
  memo: Map<number, unknown> | undefined;
}

/** One line. Before its turn, the box is as high as the type size. */
export interface TextMark extends Placed {
  kind: 'text';
  text: string;
  size: number;
  stretch: number;
  bold: boolean;
  /** Where a font of other widths sits in the box: 0 left, 0.5 in the middle, 1 right. */
  align: number;
  /** The widest characters of a fixed-pitch font with which all lines of the element would fit. */
  pitch: number;
  /** Undefined where the line was measured for the printer's own font. */
  shaped: ShapedLine | undefined;
}

export interface ShapeMark extends Placed {
  /** `falling` and `rising` are diagonals, before the turn. */
  kind: 'box' | 'ellipse' | 'falling' | 'rising';
  /** Half of the shorter side, or more, fills a box or an ellipse. */
  thickness: number;
  radius: number;
}

export interface BarcodeMark extends Placed {
  kind: 'barcode';
  symbol: BarcodeSymbol;
  module: number;
}

export interface PictureMark extends Placed {
  kind: 'picture';
  picture: Picture;
}

export type Mark = TextMark | ShapeMark | BarcodeMark | PictureMark;

export interface Page extends Size {
  marks: Mark[];
  /** What to write to the RFID tag, in hex. */
  tag: string | undefined;
}

export const MILLIMETRES_PER_INCH = 25.4;
export const POINTS_PER_INCH = 72;

export const dotsIn = (millimetres: number, dpi: number): number =>
  Math.round((millimetres * dpi) / MILLIMETRES_PER_INCH);

/** From the top of a line's box to its baseline. */
export const ascentOf = (size: number): number => Math.round(size * 0.8);

export const isSideways = (turn: number): boolean => turn === 90 || turn === 270;

/** The size of something before its turn, or after. */
export function turnedSize({ width, height }: Size, turn: Turn): Size {
  return isSideways(turn) ? { width: height, height: width } : { width, height };
}

export function shapeMark(kind: ShapeMark['kind'], box: Box, thickness: number, white = false): ShapeMark {
  const { x, y, width, height } = box;
  return { kind, x, y, width, height, turn: 0, white, memo: undefined, thickness, radius: 0 };
}

export function solid(x: number, y: number, width: number, height: number): ShapeMark {
  return shapeMark('box', { x, y, width, height }, Math.min(width, height));
}

export const isFilled = (mark: ShapeMark): boolean => mark.thickness * 2 >= Math.min(mark.width, mark.height);

/** Moves a box to where it is once the frame around it has turned clockwise. */
export function turnBox(box: Box, turn: Turn, frame: Size): void {
  const { x, y, width, height } = box;
  if (turn === 0) return;
  box.x = turn === 90 ? frame.height - y - height : turn === 180 ? frame.width - x - width : y;
  box.y = turn === 90 ? x : turn === 180 ? frame.height - y - height : frame.width - x - width;
  if (turn === 180) return;
  box.width = height;
  box.height = width;
}

/** Turns a mark with its frame, and puts the frame's top left at `x`, `y`. */
export function moveMark(mark: Mark, turn: Turn, frame: Size, x: number, y: number): void {
  turnBox(mark, turn, frame);
  mark.turn = ((mark.turn + turn) % 360) as Turn;
  mark.x += x;
  mark.y += y;
}

export function movedMarks(page: Page, turn: Turn, x: number, y: number): Mark[] {
  return page.marks.map((mark) => {
    const copy = { ...mark };
    moveMark(copy, turn, page, x, y);
    return copy;
  });
}

/** Where on the page a point of a mark is, given from the mark's top left before its turn. */
export function pointOf(mark: Mark, along: number, down: number): { x: number; y: number } {
  const { x, y, width, height, turn } = mark;
  if (turn === 0) return { x: x + along, y: y + down };
  if (turn === 90) return { x: x + width - down, y: y + along };
  if (turn === 180) return { x: x + width - along, y: y + height - down };
  return { x: x + down, y: y + height - along };
}

const PLACES = 2 ** 20;

/** What `make` gives for a mark, worked out once for as long as the mark stays in its place. */
export function remembered<Result>(mark: Mark, make: (mark: Mark) => Result): Result {
  const { memo } = mark;
  if (!memo) return make(mark);
  const place = (mark.y * PLACES + mark.x) * 4 + mark.turn / 90;
  let result = memo.get(place) as Result | undefined;
  if (result === undefined) memo.set(place, (result = make(mark)));
  return result;
}
