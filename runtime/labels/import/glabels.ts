// Projects of gLabels 2, 3 and 4.
import { PNG } from 'pngjs';
import { LabelwireError, quote } from '../../base/errors.js';
import { literalTemplate } from '../../base/template.js';
import { contentOf, type XmlElement } from '../../filters/xml.js';
import type { Symbology } from '../format/elements.js';
import {
  inkOf,
  MILLIMETRES_PER_POINT,
  type Area,
  type Draft,
  type DraftOf,
  type Ink,
  type Rotation,
  USUAL_WIDTH,
} from './draft.js';
import { child, children } from './xml.js';

const POINT = MILLIMETRES_PER_POINT;
const UNITS: Record<string, number> = { mm: 1, cm: 10, in: 25.4, pc: 12 * POINT };
const PAPERS: Record<string, [number, number]> = {
  ...{ a3: [297, 420], a4: [210, 297], a5: [148, 210], a6: [105, 148] },
  ...{ 'us-letter': [215.9, 279.4], 'us-legal': [215.9, 355.6], 'us-executive': [184.15, 266.7] },
};
/** gLabels keeps this much room between a text and its box. */
const TEXT_MARGIN = 3 * POINT;
/** Version 4 sets type at 96 dots to the inch, on a page of 72. */
const NEW_FONT_SCALE = 96 / 72;

/** By a style's name in small letters, without its punctuation. */
const SYMBOLOGIES: [RegExp, Symbology][] = [
  [/^code39(ext|e)?$/, 'code39'],
  [/^code128[abc]?$/, 'code128'],
  [/^(gs1128|ean128)$/, 'gs1-128'],
  [/^code93$/, 'code93'],
  [/^(cbr|codabar)$/, 'codabar'],
  [/^(ean|ean13|isbn)$/, 'ean13'],
  [/^ean8$/, 'ean8'],
  [/^upca?$/, 'upca'],
  [/^upce$/, 'upce'],
  [/^i25$/, 'itf'],
  [/^itf14$/, 'itf14'],
  [/^(iec18004|qr|qrcode)$/, 'qr'],
  [/^(iec16022|datamatrix|dmtx)$/, 'datamatrix'],
  [/^(dmtxgs1|gs1dm)$/, 'gs1-datamatrix'],
  [/^pdf417$/, 'pdf417'],
  [/^aztec$/, 'aztec'],
  [/^maxi$/, 'maxicode'],
];
const DIGITS_BEFORE_CHECK: Partial<Record<Symbology, number>> = { ean13: 12, ean8: 7, upca: 11, itf14: 13 };

/** In millimetres. A bare number is in points. */
function lengthOf({ attributes }: XmlElement, name: string): number {
  const text = attributes[name] ?? '';
  return (parseFloat(text) || 0) * (UNITS[text.trim().slice(-2)] ?? POINT);
}

const isSet = ({ attributes }: XmlElement, name: string): boolean =>
  /^(true|1)$/i.test(attributes[name] ?? '');

/** GdkPixdata, in which versions 2 and 3 keep pictures: a header, then rows of RGB or RGBA. */
function pixdataAsPng(bytes: Buffer): Buffer | undefined {
  if (bytes.length < 24 || bytes.toString('latin1', 0, 4) !== 'GdkP' || bytes[8] !== 1) return undefined;
  const [stride, width, height] = [12, 16, 20].map((at) => bytes.readUInt32BE(at)) as [
    number,
    number,
    number,
  ];
  const channels = bytes[11] === 2 ? 4 : 3;
  if (!width || !height || stride < width * channels || stride * (height - 1) > bytes.length)
    return undefined;
  const data = Buffer.alloc(width * height * 4, 255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const from = 24 + Math.floor(pixel / width) * stride + (pixel % width) * channels;
    for (let channel = 0; channel < channels; channel++)
      data[pixel * 4 + channel] = bytes[from + channel] ?? 255;
  }
  return PNG.sync.write(Object.assign(new PNG(), { width, height, data }));
}

class Project {
  private readonly isOld: boolean;

  constructor(
    private readonly root: XmlElement,
    private readonly draft: Draft,
  ) {
    this.isOld = root.attributes.version === undefined;
  }

  read(): void {
    const objects = child(this.root, 'Objects');
    this.readTemplate(objects !== undefined && isSet(objects, 'rotate'));
    for (const variable of children(child(this.root, 'Variables'), 'Variable')) this.readVariable(variable);
    for (const object of objects?.children ?? []) this.readObject(object);
    const source = child(this.root, 'Merge')?.attributes.src?.split(/[\\/]/).at(-1);
    if (source)
      this.draft.changed(
        `The merge file ${quote(source)} is not tied to the label. Print it with --data, or name it in "dataSource".`,
      );
  }

  private readTemplate(isTurned: boolean): void {
    const template = child(this.root, 'Template');
    const shape = template?.children.find(({ name }) => name.startsWith('Label-'));
    if (!template || !shape)
      throw new LabelwireError(
        'import-invalid',
        'The gLabels project has no template, so its size is unknown.',
      );
    const diameter = 2 * lengthOf(shape, 'radius');
    const width = lengthOf(shape, 'width') || diameter;
    const height = lengthOf(shape, 'height') || lengthOf(shape, 'default_height') || diameter;
    const { brand, part, description, size = '' } = template.attributes;
    this.draft.settings = {
      description: [brand, part, description].filter(Boolean).join(' ') || undefined,
      ...(isTurned ? { width: height, height: width, rotation: 90 } : { width, height }),
    };
    const [layout, second] = children(shape, 'Layout');
    const [columns = 1, rows = 1] = ['nx', 'ny'].map((name) => Number(layout?.attributes[name]) || 1);
    if (!layout || columns * rows === 1) return;
    const paper = PAPERS[size.toLowerCase()] ?? [lengthOf(template, 'width'), lengthOf(template, 'height')];
    if (!paper[0] || !paper[1])
      return this.draft.lost(`The paper ${quote(size)} is unknown. Describe it in "sheet".`);
    if (second) this.draft.lost('The sheet has several grids of labels. Only the first is used.');
    this.draft.settings.sheet = {
      ...{
        width: paper[0],
        height: paper[1],
        columns,
        rows,
        left: lengthOf(layout, 'x0'),
        top: lengthOf(layout, 'y0'),
      },
      gapX: Math.max(0, lengthOf(layout, 'dx') - width),
      gapY: Math.max(0, lengthOf(layout, 'dy') - height),
    };
  }

  private readVariable({
    attributes: { name = '', initialValue = '', increment = 'never', stepSize = '0' },
  }: XmlElement): void {
    const step = increment === 'never' ? 0 : Number(stepSize);
    const counts = Number.isInteger(step) && step !== 0 && increment !== 'per_page';
    if (step !== 0 && !counts)
      this.draft.lost(`The variable ${name} no longer counts: a step is a whole number for each label.`);
    this.draft.variable(name, { default: initialValue, ...(counts && { step }) });
  }

  /** Without a header row, fields are numbers, and the text filter calls those columns Column1, Column2… */
  private field(name: string, fallback?: string): string {
    return this.draft.variable(
      /^\d+$/.test(name) ? `Column${name}` : name,
      fallback === undefined ? {} : { default: fallback },
    );
  }

  /** Version 4 writes a field as `${Name}`, with `:=default`, `:%format` and `:n` after the name. */
  private template(text: string): string {
    const parts = text.split(/\$\{([^}]+)\}/).map((part, i) => {
      if (i % 2 === 0) return literalTemplate(part);
      const [name, ...modifiers] = part.split(':');
      if (modifiers.some((modifier) => modifier.startsWith('%')))
        this.draft.lost(`The number format of \${${part}} is not applied. Use a formula.`);
      const reference = this.field(name!, modifiers.find((modifier) => modifier.startsWith('='))?.slice(1));
      return modifiers.includes('n') ? `\n${reference}` : reference;
    });
    return parts.join('');
  }

  private ink(object: XmlElement, name: string): Ink | undefined {
    if (object.attributes[`${name}_field`]) this.draft.lost('A colour that comes from the data is black.');
    const rgba = Number(object.attributes[name] ?? (name === 'fill_color' ? 0 : 0xff));
    const [red, green, blue, alpha] = [24, 16, 8, 0].map((shift) => ((rgba >>> shift) & 0xff) / 255);
    return inkOf({ red: red!, green: green!, blue: blue!, alpha: alpha! }, this.draft, name === 'fill_color');
  }

  /** Where a part of the object, in the object's own coordinates, comes to lie on the label. */
  private place(object: XmlElement, part: Area): Area & { rotation: Rotation } {
    const [a, b, c, d] = [1, 0, 0, 1].map((usual, i) => Number(object.attributes[`a${i}`] ?? usual)) as [
      number,
      number,
      number,
      number,
    ];
    const degrees = (Math.atan2(b, a) * 180) / Math.PI;
    const quarters = Math.round(degrees / 90);
    if (a * d - b * c < 0) this.draft.lost('An object is no longer mirrored.');
    else if (Math.abs(degrees - quarters * 90) > 1)
      this.draft.lost('An object at a slant is turned to the nearest right angle.');
    const corners = [
      [part.x, part.y],
      [part.x + part.width, part.y + part.height],
    ] as const;
    return {
      x: lengthOf(object, 'x') + Math.min(...corners.map(([x, y]) => a * x + c * y)),
      y: lengthOf(object, 'y') + Math.min(...corners.map(([x, y]) => b * x + d * y)),
      ...{ width: part.width, height: part.height, rotation: (((quarters + 4) % 4) * 90) as Rotation },
    };
  }

  private readObject(object: XmlElement): void {
    const whole = { x: 0, y: 0, width: lengthOf(object, 'w'), height: lengthOf(object, 'h') };
    if (isSet(object, 'shadow')) this.draft.lost('Shadows are left out.');
    if (object.name === 'Object-text') this.text(object, whole);
    else if (object.name === 'Object-barcode') this.barcode(object, whole);
    else if (object.name === 'Object-image') this.image(object, whole);
    else if (object.name === 'Object-line') this.line(object);
    else if (object.name === 'Object-box' || object.name === 'Object-ellipse') this.shape(object, whole);
    else this.draft.lost(`An object of the kind ${object.name} is left out.`);
  }

  private spanText(span: XmlElement): string {
    const parts = contentOf(span).map((part) => {
      // Line breaks are <NL/>. Those in the file are its indentation.
      if (typeof part === 'string') return /^\s*\n\s*$/.test(part) ? '' : literalTemplate(part);
      if (part.name === 'Field') return this.field(part.attributes.name ?? '');
      return part.name === 'NL' ? '\n' : this.spanText(part);
    });
    return parts.join('');
  }

  private text(object: XmlElement, whole: Area): void {
    const style = (this.isOld && child(object, 'Span')) || object;
    const value = this.isOld
      ? this.spanText(style)
      : children(object, 'p')
          .map(({ text }) => this.template(text))
          .join('\n');
    const color = this.ink(style, 'color');
    if (!color || !value.trim()) return;
    if (isSet(style, 'font_underline')) this.draft.lost('Text is not underlined.');
    const { font_family: family = 'Sans', font_size, font_weight = '', line_spacing } = style.attributes;
    const size = (Number(font_size) || 10) * (this.isOld ? 1 : NEW_FONT_SCALE);
    const lineSpacing = 1.17 * (Number(line_spacing) || 1);
    const lines = value.split('\n');
    const needed = lines.length * size * lineSpacing * POINT + 0.3;
    // A box of no size grows with its text, and is as wide as its longest line.
    const longest = Math.max(...lines.map((line) => line.length + (line.includes('[') ? 12 : 0)));
    const width =
      whole.width > 2 * TEXT_MARGIN ? whole.width - 2 * TEXT_MARGIN : longest * size * POINT * 0.7;
    const top = this.isOld ? 0.5 : TEXT_MARGIN;
    const area = { x: TEXT_MARGIN, y: top, width, height: Math.max(needed, whole.height - 2 * top) };
    const align = (whole.width && (object.attributes.justify ?? object.attributes.align)) || '';
    const verticalAlign = object.attributes.valign ?? '';
    this.draft.add({
      ...{ type: 'text', ...this.place(object, area), size, color, lineSpacing, fit: 'shrink', value },
      ...(/^sans( serif)?$/i.test(family) ? { stretch: USUAL_WIDTH } : { font: family }),
      bold: /bold/i.test(font_weight),
      italic: isSet(style, 'font_italic'),
      align: /center/i.test(align) ? 'center' : /right/i.test(align) ? 'right' : 'left',
      verticalAlign: /center/i.test(verticalAlign)
        ? 'middle'
        : /bottom/i.test(verticalAlign)
          ? 'bottom'
          : 'top',
    });
  }

  private barcode(object: XmlElement, whole: Area): void {
    const { style = '', field, data = '' } = object.attributes;
    const symbology = SYMBOLOGIES.find(([name]) => name.test(style.toLowerCase().replace(/[-_ ]/g, '')))?.[1];
    if (!symbology) return this.draft.lost(`A barcode of the kind ${quote(style)} is left out.`);
    const written = symbology.startsWith('gs1') ? data.replace(/\[(\d{2,4})\]/g, '($1)') : data;
    const fixed =
      symbology === 'code39' && !/e(xt)?$/i.test(style) && !data.includes('${')
        ? written.toUpperCase()
        : written;
    const value = field ? this.field(field) : this.isOld ? literalTemplate(fixed) : this.template(fixed);
    const isOptional = symbology === 'code39' || symbology === 'itf';
    const adds = isOptional
      ? isSet(object, 'checksum')
      : /^\d+$/.test(value) && value.length === DIGITS_BEFORE_CHECK[symbology];
    const isMatrix = /qr|datamatrix|aztec|maxicode/.test(symbology);
    const readable = isSet(object, 'text') && !isMatrix;
    // The box of gLabels includes the quiet zones and the readable line.
    const side = Math.min(whole.width, whole.height);
    const margin = isMatrix ? side * (this.isOld ? 0 : 0.08) : 2.6;
    const area = isMatrix
      ? { x: margin, y: margin, width: side - 2 * margin, height: side - 2 * margin }
      : { x: margin, y: 1, width: whole.width - 2 * margin, height: whole.height - 2 };
    const { height, ...placed } = this.place(object, area);
    const bars: Partial<DraftOf<'barcode'>> = {
      height: Math.max(2, height - (readable ? 4 : 0)),
      readable,
      align: 'center',
    };
    this.draft.add({
      type: 'barcode',
      symbology,
      ...placed,
      ...(!isMatrix && bars),
      checkDigit: adds ? 'add' : 'verify',
      value,
    });
  }

  private image(object: XmlElement, whole: Area): void {
    const { src = '', field, src_field } = object.attributes;
    const image = { type: 'image', ...this.place(object, whole), fit: 'stretch' } as const;
    if (field ?? src_field) return this.draft.add({ ...image, path: this.field((field ?? src_field)!) });
    const kept = child(this.root, 'Data')?.children.find(({ attributes }) => attributes.name === src);
    const bytes =
      kept && Buffer.from(kept.text, /base64/i.test(kept.attributes.encoding ?? '') ? 'base64' : 'utf8');
    const picture = bytes && kept.name === 'Pixdata' ? pixdataAsPng(bytes) : bytes;
    if (picture) this.draft.add({ ...image, data: picture.toString('base64') });
    else this.draft.lost(`The picture ${quote(src.split(/[\\/]/).at(-1)!)} is not in the file.`);
  }

  private line(object: XmlElement): void {
    const color = this.ink(object, 'line_color');
    const [dx, dy] = [lengthOf(object, 'dx'), lengthOf(object, 'dy')];
    const [a, b, c, d] = [1, 0, 0, 1].map((usual, i) => Number(object.attributes[`a${i}`] ?? usual)) as [
      number,
      number,
      number,
      number,
    ];
    const [across, down] = [a * dx + c * dy, b * dx + d * dy].map((length) =>
      Math.abs(length) < 0.05 ? 0 : length,
    ) as [number, number];
    const thickness = Math.max(0.1, lengthOf(object, 'line_width'));
    if (!color || (!across && !down)) return;
    this.draft.add({
      ...{
        type: 'line',
        width: Math.abs(across) || undefined,
        height: Math.abs(down) || undefined,
        thickness,
        color,
      },
      x: lengthOf(object, 'x') + Math.min(0, across) - (across ? 0 : thickness / 2),
      y: lengthOf(object, 'y') + Math.min(0, down) - (down ? 0 : thickness / 2),
      rising: across * down < 0,
    });
  }

  private shape(object: XmlElement, whole: Area): void {
    const type = object.name === 'Object-box' ? 'box' : 'ellipse';
    const [fill, line] = [this.ink(object, 'fill_color'), this.ink(object, 'line_color')];
    const thickness = lengthOf(object, 'line_width');
    if (!whole.width || !whole.height) return;
    if (fill) this.draft.add({ type, ...this.place(object, whole), fill: true, color: fill });
    // The line is centred on the edge.
    const outer = {
      x: -thickness / 2,
      y: -thickness / 2,
      width: whole.width + thickness,
      height: whole.height + thickness,
    };
    if (line && thickness)
      this.draft.add({
        type,
        ...this.place(object, outer),
        thickness: Math.max(0.1, thickness),
        color: line,
      });
  }
}

export function importGlabels(root: XmlElement, draft: Draft): void {
  new Project(root, draft).read();
}
