// The size of a gLabels project's label, and its place on the sheet.
import { LabelwireError, quote } from '../../../base/errors.js';
import type { XmlElement } from '../../../filters/xml.js';
import type { Draft } from '../draft.js';
import { child, children } from '../xml.js';
import { lengthOf } from './values.js';

const PAPERS: Record<string, [number, number]> = {
  ...{ a3: [297, 420], a4: [210, 297], a5: [148, 210], a6: [105, 148] },
  ...{ 'us-letter': [215.9, 279.4], 'us-legal': [215.9, 355.6], 'us-executive': [184.15, 266.7] },
};

export function readStock(root: XmlElement, draft: Draft, isTurned: boolean): void {
  const template = child(root, 'Template');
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
  draft.settings = {
    description: [brand, part, description].filter(Boolean).join(' ') || undefined,
    ...(isTurned ? { width: height, height: width, rotation: 90 } : { width, height }),
  };
  const [layout, second] = children(shape, 'Layout');
  const [columns = 1, rows = 1] = ['nx', 'ny'].map((name) => Number(layout?.attributes[name]) || 1);
  if (!layout || columns * rows === 1) return;
  const paper = PAPERS[size.toLowerCase()] ?? [lengthOf(template, 'width'), lengthOf(template, 'height')];
  if (!paper[0] || !paper[1])
    return draft.lost(`The paper ${quote(size)} is unknown. Describe it in "sheet".`);
  if (second) draft.lost('The sheet has several grids of labels. Only the first is used.');
  draft.settings.sheet = {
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
