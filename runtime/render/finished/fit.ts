// Turns and scales a finished page to the stock of a printer.
import { LabelwireError } from '../../base/errors.js';
import { dotsIn, moveMark, turnedSize, type Box, type Page, type Size, type Turn } from '../marks.js';
import { MOST_PIXELS } from '../pictures/decode.js';
import { Picture, pictureMark, resized, type Greys } from '../pictures/picture.js';
import type { Target } from '../task.js';

export interface FinishedPage {
  /** In dots. */
  size: Size;
  /** Whether `size` is what its maker meant. A picture has only pixels. */
  trueSize: boolean;
  draw(size: Size): Greys | Promise<Greys>;
}

/** In inches: what carriers print on, and the widest that such a printer takes. */
const USUAL_STOCK = { width: 4, height: 6 };
const WIDEST_STOCK = 4.25;
/** Scaling makes bars uneven, so a page that is this near to the size of the stock keeps its own. */
const NEAR = 0.03;
const PAPER = 240;

const scaled = ({ width, height }: Size, scale: number): Size => ({
  width: Math.max(1, Math.round(width * scale)),
  height: Math.max(1, Math.round(height * scale)),
});

function stockFor(size: Size, { media, dpi, language }: Target): Size {
  if (media)
    return { width: dotsIn(media.width, dpi), height: media.height ? dotsIn(media.height, dpi) : Infinity };
  const takesAnySize = language === 'pdf' || language === 'png';
  return takesAnySize || size.width <= WIDEST_STOCK * dpi ? size : scaled(USUAL_STOCK, dpi);
}

function inkOf({ width, height, pixels }: Greys): Box {
  let [left, top, right, bottom] = [width, height, 0, 0];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (pixels[y * width + x]! >= PAPER) continue;
      left = Math.min(left, x);
      right = Math.max(right, x + 1);
      top = Math.min(top, y);
      bottom = y + 1;
    }
  }
  return right
    ? { x: left, y: top, width: right - left, height: bottom - top }
    : { x: 0, y: 0, width: 1, height: 1 };
}

function cropped(source: Greys, { x, y, width, height }: Box): Greys {
  const pixels = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    const start = (y + row) * source.width + x;
    pixels.set(source.pixels.subarray(start, start + width), row * width);
  }
  return { width, height, pixels };
}

function bestFit(size: Size, stock: Size, largest: number): { turn: Turn; scale: number } {
  const scaleAt = (turn: Turn): number => {
    const { width, height } = turnedSize(size, turn);
    return Math.min(largest, stock.width / width, stock.height / height);
  };
  const turn = scaleAt(90) > scaleAt(0) * (1 + NEAR) ? 90 : 0;
  return { turn, scale: scaleAt(turn) };
}

async function drawnToFit(page: FinishedPage, stock: Size): Promise<{ greys: Greys; turn: Turn }> {
  const { size, trueSize } = page;
  const largest = trueSize ? 1 : Math.max(1, stock.width / Math.min(size.width, size.height));
  const { turn, scale } = bestFit(size, stock, largest);
  const isNear = Math.abs(scale - 1) <= NEAR;
  if (!trueSize && !isNear) return { greys: await page.draw(scaled(size, scale)), turn };
  const whole = await page.draw(size);
  if (scale >= 1) return { greys: whole, turn };
  // A label in the corner of a sheet loses the paper around it, and keeps its size if it can.
  const ink = cropped(whole, inkOf(whole));
  const inkTurn = isNear ? turn : bestFit(ink, stock, 1).turn;
  const { width, height } = turnedSize(ink, inkTurn);
  return {
    greys: resized(ink, scaled(ink, Math.min(1, stock.width / width, stock.height / height))),
    turn: inkTurn,
  };
}

export async function fitted(page: FinishedPage, target: Target): Promise<Page> {
  if (!(page.size.width * page.size.height <= MOST_PIXELS))
    throw new LabelwireError('raw-unreadable', 'The page is far too large for a label.');
  const stock = stockFor(page.size, target);
  const { greys, turn } = await drawnToFit(page, stock);
  const mark = pictureMark(new Picture(greys, false), 0, 0);
  const rotate = target.rotate === 180 || (turn === 90 && target.rotate === 270) ? 180 : 0;
  const { width, height } = turnedSize(greys, turn);
  const length = Number.isFinite(stock.height) ? stock.height : height;
  moveMark(
    mark,
    ((turn + rotate) % 360) as Turn,
    greys,
    Math.max(0, stock.width - width) >> 1,
    Math.max(0, length - height) >> 1,
  );
  return { width: stock.width, height: length, marks: [mark], tag: undefined };
}
