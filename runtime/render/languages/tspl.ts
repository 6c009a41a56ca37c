import type { Symbology } from '../../labels/format/elements.js';
import { wideBar } from '../barcodes/symbol.js';
import {
  MILLIMETRES_PER_INCH,
  pointOf,
  POINTS_PER_INCH,
  turnedSize,
  type BarcodeMark,
  type TextMark,
} from '../marks.js';
import { Units } from '../units.js';
import { refuseTag, settingIn, type Setup, type Writer } from './language.js';
import { barsOf, linearData, pageCode, type Dialect } from './line-printer.js';

const BARCODES: Partial<Record<Symbology, string>> = {
  code128: '128',
  'gs1-128': 'EAN128',
  code39: '39',
  code93: '93',
  codabar: 'CODA',
  ean13: 'EAN13',
  ean8: 'EAN8',
  upca: 'UPCA',
  itf: '25',
  itf14: '25',
};
const MODES = {
  tear: 'SET CUTTER OFF\r\nSET PEEL OFF\r\nSET TEAR ON\r\n',
  peel: 'SET CUTTER OFF\r\nSET PEEL ON\r\n',
  cut: 'SET CUTTER 1\r\n',
};
const CUTS = { none: 'SET CUTTER OFF\r\n', each: MODES.cut, last: 'SET CUTTER BATCH\r\n' };
const WIDEST_MODULE = 10;
const LONGEST_DATA = 500;

/** A backslash has no escape, and `~!` starts the commands that a printer obeys at once. Such data is drawn. */
const isPlain = (text: string): boolean => text.length <= LONGEST_DATA && !/[\\\p{Cc}]|~[!#]/u.test(text);
const quoted = (text: string): string => `"${Buffer.from(text.replaceAll('"', '\\["]')).toString('latin1')}"`;

function text(mark: TextMark, dpi: number): string {
  // The printer's font comes in whole points.
  const height = Math.round((mark.size * POINTS_PER_INCH) / dpi);
  const width = Math.floor(height * mark.stretch);
  const isWhole = Math.round((height * dpi) / POINTS_PER_INCH) === mark.size;
  if (mark.shaped || !isWhole || width < 1 || !isPlain(mark.text)) return '';
  const { x, y } = pointOf(mark, 0, 0);
  return `TEXT ${x},${y},"0",${mark.turn},${width},${height},${quoted(mark.text)}\r\n`;
}

function barcode(mark: BarcodeMark): string {
  const { symbol, module, turn } = mark;
  const data = linearData(symbol);
  if (!data || !isPlain(data) || module > WIDEST_MODULE) return '';
  const { x, y } = pointOf(mark, 0, 0);
  if (symbol.qr && turn === 0)
    return `QRCODE ${x},${y},${symbol.qr.level},${module},A,0,M2,S7,${quoted(data)}\r\n`;
  const type = BARCODES[symbol.symbology];
  if (!type) return '';
  const bars = `${module},${wideBar(symbol, module) || module}`;
  return `BARCODE ${x},${y},"${type}",${turnedSize(mark, turn).height},0,${turn},${bars},${quoted(data)}\r\n`;
}

function settingLines({ target, endless, settings: { speed, darkness, cut } }: Setup): string {
  let code = endless ? 'GAP 0,0\r\n' : '';
  if (speed !== undefined) code += `SPEED ${settingIn('TSPL', 'speed', speed, 1, 18)}\r\n`;
  if (darkness !== undefined)
    code += `DENSITY ${Math.round(settingIn('TSPL', 'darkness', darkness, 0, 15))}\r\n`;
  return target.mode && cut === undefined ? code + MODES[target.mode] : code;
}

export default function tspl(setup: Setup): Writer {
  const { dpi } = setup.target;
  const units = new Units();
  const settings = settingLines(setup);
  const millimetres = (dots: number): string =>
    `${Number(((dots * MILLIMETRES_PER_INCH) / dpi).toFixed(1))} mm`;
  const dialect: Dialect = {
    command(mark) {
      if (mark.kind === 'text') return text(mark, dpi);
      if (mark.kind === 'barcode') return barcode(mark);
      return mark.kind === 'picture'
        ? ''
        : barsOf(mark)
            .map((bar) => `BAR ${bar}\r\n`)
            .join('');
    },
    graphic: ({ x, y, bitmap }, dots) => `BITMAP ${x},${y},${bitmap.stride},${bitmap.height},0,${dots}\r\n`,
  };
  return {
    write({ page, times, labels, cut }) {
      refuseTag(page, setup);
      const size = `SIZE ${millimetres(page.width)},${millimetres(page.height)}\r\n`;
      const head = `${size}${settings}${cut ? CUTS[cut] : ''}REFERENCE 0,0\r\nCODEPAGE UTF-8\r\nCLS\r\n`;
      units.addText(`${head}${pageCode(page, dialect)}PRINT 1,${times}\r\n`, 'latin1', labels);
    },
    finish: () => units.finish(),
  };
}
