import { ascentOf, isFilled, pointOf, remembered } from '../marks.js';
import type { Mark, Page, ShapeMark, TextMark } from '../marks.js';
import { graphicOf } from '../raster/paint.js';
import { Units } from '../units.js';
import { settingIn, type Impression, type Setup, type Writer } from './language.js';
import { barcodeField } from './zpl-barcodes.js';
import { fieldData, graphicField, ORIENTATIONS } from './zpl-fields.js';

const MODES = { tear: '^MMT', peel: '^MMP', cut: '^MMC' };
const SMALLEST_TYPE = 10;
const LONGEST_TEXT = 1000;
const HEX_DIGITS_OF_96_BITS = 24;

function textField(mark: TextMark): string | undefined {
  const { size, text } = mark;
  const width = Math.floor(size * mark.stretch);
  if (mark.shaped || size < SMALLEST_TYPE || width < SMALLEST_TYPE || text.length > LONGEST_TEXT)
    return undefined;
  const { x, y } = pointOf(mark, 0, ascentOf(size));
  return `^FT${x},${y}^A0${ORIENTATIONS[mark.turn]},${size},${width}${mark.white ? '^FR' : ''}${fieldData(text)}`;
}

function boxField(mark: ShapeMark): string | undefined {
  // ZPL rounds corners in eighths only.
  if (mark.radius) return undefined;
  const { x, y, width, height } = mark;
  const thickness = isFilled(mark) ? Math.min(width, height) : mark.thickness;
  return `^FO${x},${y}^GB${width},${height},${thickness}${mark.white ? ',W' : ''}^FS`;
}

function ownField(mark: Mark): string | undefined {
  if (mark.x < 0 || mark.y < 0) return undefined;
  if (mark.kind === 'text') return textField(mark);
  if (mark.kind === 'barcode') return barcodeField(mark);
  return mark.kind === 'box' ? boxField(mark) : undefined;
}

/** Gives the code of a mark: the printer's own command where there is one, and otherwise a graphic. */
export function fieldWriter(z64 = false): (mark: Mark) => string {
  return (mark) => {
    const own = ownField(mark);
    if (own !== undefined) return own;
    const graphic = graphicOf(mark);
    if (!graphic) return '';
    return `^FO${graphic.x},${graphic.y}${mark.white ? '^FR' : ''}${graphicField(graphic.bitmap, z64)}`;
  };
}

/** Speed, darkness and what to do with a printed label. */
export function settingCommands({ target, settings }: Pick<Setup, 'target' | 'settings'>): string {
  const { speed, darkness, cut } = settings;
  let code = '';
  if (darkness !== undefined)
    code += `~SD${String(Math.round(settingIn('ZPL', 'darkness', darkness, 0, 30))).padStart(2, '0')}`;
  if (speed !== undefined) code += `^PR${Math.round(settingIn('ZPL', 'speed', speed, 1, 14))}`;
  return target.mode && cut === undefined ? code + MODES[target.mode] : code;
}

export function quantityCommands({ times, cut }: Pick<Impression, 'times' | 'cut'>): string {
  if (cut === 'last') return `${MODES.cut}^PQ${times},${times},0,Y`;
  const mode = cut === undefined ? '' : cut === 'each' ? MODES.cut : MODES.tear;
  return times > 1 ? `${mode}^PQ${times}${cut === 'each' ? ',1,0,Y' : ''}` : mode;
}

// After three bad tags the printer pauses. By itself it would drop the label and go on.
const tagFields = (tag: string): string =>
  `^RS,,,3,P^RFW,H${tag.length === HEX_DIGITS_OF_96_BITS ? '' : ',,,A'}^FD${tag}^FS`;

/** Also undoes what other senders may have left set: a moved origin, and reversed print. */
export const pageCommands = ({ width, height }: Page): string => `^CI28^PW${width}^LL${height}^LH0,0^LRN`;

export default function zpl(setup: Setup): Writer {
  const units = new Units();
  const field = fieldWriter(setup.target.z64);
  const start = `^XA${settingCommands(setup)}${setup.endless ? '^MNN' : ''}`;
  let head = '';
  let sized: Page | undefined;
  return {
    write(impression) {
      const { page } = impression;
      if (page.height !== sized?.height || page.width !== sized.width)
        [head, sized] = [start + pageCommands(page), page];
      let code = page.tag === undefined ? head : head + tagFields(page.tag);
      for (const mark of page.marks) code += remembered(mark, field);
      // A format with no field feeds no label.
      if (code.length === head.length) code += '^FO0,0^FD ^FS';
      units.addText(`${code}${quantityCommands(impression)}^XZ\n`, 'utf8', impression.labels);
    },
    finish: () => units.finish(),
  };
}
