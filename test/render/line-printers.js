// Small interpreters of EPL2 and TSPL, written from their manuals. They refuse whatever they do not know.
import assert from 'node:assert/strict';
import bwip from 'bwip-js';
import { PNG } from 'pngjs';

const EPL = {
  quoted: /"((?:\\["\\]|[^"\\\n])*)"$/,
  unquote: (data) => data.replace(/\\(.)/g, '$1'),
  graphic: /GW(\d+),(\d+),(\d+),(\d+)\n/y,
  line: /^(LO|OCb|OC|OP|[ABDNOPQSq])([\w,]*)$/,
  end: '\n',
};
const TSPL = {
  quoted: /"((?:\\\["\]|[^"\\\r\n])*)"$/,
  unquote: (data) => Buffer.from(data.replaceAll('\\["]', '"'), 'latin1').toString(),
  graphic: /BITMAP (\d+),(\d+),(\d+),(\d+),0,/y,
  line: /^(SIZE|GAP|SPEED|DENSITY|SET|REFERENCE|CODEPAGE|CLS|PRINT|BARCODE|BAR|TEXT|QRCODE) ?((?:[\w ,.-]|"\w+",)*)$/,
  end: '\r\n',
};

/** Each command as `{ name, args, data }`. A graphic is named `graphic`. */
export function commandsIn(bytes, language) {
  const { quoted, unquote, graphic, line, end } = language === 'epl' ? EPL : TSPL;
  const code = bytes.toString('latin1');
  const commands = [];
  for (let at = 0; at < code.length; at += end.length) {
    graphic.lastIndex = at;
    const args = graphic.exec(code)?.slice(1).map(Number);
    const stop = args ? graphic.lastIndex + args[2] * args[3] : code.indexOf(end, at);
    assert.equal(code.slice(stop, stop + end.length), end);
    if (args) commands.push({ name: 'graphic', args, data: bytes.subarray(graphic.lastIndex, stop) });
    else if (stop > at) commands.push(lineCommand(code.slice(at, stop), { quoted, unquote, line }));
    at = stop;
  }
  return commands;
}

function lineCommand(text, { quoted, unquote, line }) {
  // The data starts at the first quote that does not open a font's or a barcode's name.
  const head = /^(?:[^"]|"\w+",(?=\d))*/.exec(text)[0];
  const data = new RegExp(`^${quoted.source}`).exec(text.slice(head.length));
  const [, name, args] = line.exec(head) ?? assert.fail(`Not a command: ${JSON.stringify(text)}`);
  assert.ok(data || head === text, `Badly quoted: ${JSON.stringify(text)}`);
  return {
    name,
    args: args.replaceAll('"', '').split(',').filter(Boolean),
    data: data ? unquote(data[1]) : undefined,
  };
}

const ENCODERS = [
  ['code128', '1', '128'],
  ['gs1-128', '1E', 'EAN128'],
  ['code39', '3', '39'],
  ['code93', '9', '93'],
  ['rationalizedCodabar', 'K', 'CODA'],
  ['interleaved2of5', '2', '25'],
  ['ean13', 'E30', 'EAN13'],
  ['ean8', 'E80', 'EAN8'],
  ['upca', 'UA0', 'UPCA'],
];

function widthsOf(type, data, narrow, wide) {
  const [encoder] = ENCODERS.find((names) => names.includes(type));
  const [{ sbs }] =
    encoder === 'gs1-128'
      ? bwip.raw('code128', `^FNC1${data}`, { parsefnc: true })
      : bwip.raw(encoder, data, { includecheck: encoder === 'code93' });
  const twoWidths = /39|Codabar|2of5/.test(encoder);
  return sbs.map((width) => (twoWidths && width > 1 ? wide : width * narrow));
}

/** The label as a PNG, without the text in the printer's fonts. */
export function drawn(bytes, language, { width, height }) {
  const png = new PNG({ width, height });
  png.data.fill(255);
  const fill = (left, top, across, down) => {
    for (let y = top; y < top + down; y++)
      png.data.fill(Buffer.from([0, 0, 0, 255]), (y * width + left) * 4, (y * width + left + across) * 4);
  };
  const bars = (x, y, quarters, tall, widths) =>
    widths.reduce((at, thick, i) => {
      const boxes = [
        [x + at, y, thick, tall],
        [x - tall, y + at, tall, thick],
        [x - at - thick, y - tall, thick, tall],
        [x, y - at - thick, tall, thick],
      ];
      if (i % 2 === 0) fill(...boxes[quarters]);
      return at + thick;
    }, 0);

  for (const { name, args, data } of commandsIn(bytes, language)) {
    const [x, y, ...rest] = args.map(Number);
    if (name === 'LO' || name === 'BAR') fill(x, y, ...rest);
    if (name === 'B') bars(x, y, rest[0], rest[4], widthsOf(args[3], data, rest[2], rest[3]));
    if (name === 'BARCODE') bars(x, y, rest[3] / 90, rest[1], widthsOf(args[2], data, rest[4], rest[5]));
    if (name === 'QRCODE') {
      const [{ pixs, pixx }] = bwip.raw('qrcode', data, { eclevel: args[2] });
      const cell = rest[1];
      pixs.forEach(
        (dark, i) => dark && fill(x + (i % pixx) * cell, y + Math.floor(i / pixx) * cell, cell, cell),
      );
    }
    if (name !== 'graphic') continue;
    for (let i = 0; i < data.length * 8; i++)
      if (!(data[i >> 3] & (128 >> (i & 7))))
        fill(x + (i % (rest[0] * 8)), y + Math.floor(i / (rest[0] * 8)), 1, 1);
  }
  return PNG.sync.write(png);
}
