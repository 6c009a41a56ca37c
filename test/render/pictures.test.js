import assert from 'node:assert/strict';
import jpeg from 'jpeg-js';
import { PNG } from 'pngjs';
import { pdfToPngs, zplToPng } from '../support/scan.js';
import { needs } from '../support/skip.js';
import { drawn } from './line-printers.js';
import {
  assertNear,
  assertSameBox,
  assetOf,
  dotsOf,
  hasPoppler,
  inkOf,
  problemOf,
  renderOne,
  zplOf,
} from './support.js';

/** 80 by 40 pixels. */
function pixels(colourAt) {
  const data = Buffer.from(
    Array.from({ length: 3200 }, (_, i) => colourAt(i % 80, Math.floor(i / 80))).flat(),
  );
  return { width: 80, height: 40, data };
}

const [BLACK, WHITE, CLEAR] = [
  [0, 0, 0, 255],
  [255, 255, 255, 255],
  [0, 0, 0, 0],
];
const corner = (ground) => pixels((x, y) => (x < 40 && y < 20 ? BLACK : ground));
const FILES = {
  png: PNG.sync.write(corner(CLEAR)),
  'PNG with bytes after its end': Buffer.concat([PNG.sync.write(corner(WHITE)), Buffer.from('\r\n')]),
  jpeg: jpeg.encode(corner(WHITE), 95).data,
  svg: '<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 4"><rect width="4" height="2"/></svg>',
};
const image = (more) => ({ type: 'image', x: 5, y: 5, path: '[File]', ...more });
const using = (bytes) => ({ values: { File: 'logo' }, assets: [assetOf('logo', bytes)] });

describe('pictures and shapes', () => {
  it('takes the path as `value`, as other elements take their content', async () => {
    const draw = (more) => renderOne([image(more)], using(FILES.png));
    assert.deepEqual(await draw({ path: undefined, value: '[File]' }), await draw());
  });

  for (const [type, bytes] of Object.entries(FILES)) {
    it(`draws a ${type} at its width, in proportion`, async () => {
      assertSameBox(inkOf(await renderOne([image({ width: 20 })], using(bytes))), {
        left: 40,
        top: 40,
        right: 120,
        bottom: 80,
      });
    });
  }

  for (const [options, box] of [
    [{}, [40, 40, 80, 60]],
    [{ height: 10 }, [40, 40, 120, 80]],
    [{ width: 20, height: 20 }, [40, 80, 120, 120]],
    [{ width: 20, height: 20, fit: 'stretch' }, [40, 40, 120, 120]],
    [{ rotation: 90 }, [60, 40, 80, 80]],
    [{ path: undefined, data: FILES.png.toString('base64'), rotation: 180 }, [80, 60, 120, 80]],
  ]) {
    it(`places a picture with ${Object.keys(options)}`, async () => {
      const { left, top, right, bottom } = inkOf(await renderOne([image(options)], using(FILES.png)));
      assert.deepEqual([left, top, right, bottom], box);
    });
  }

  it('turns a photo as its Exif data says', async () => {
    const exif = Buffer.from('ffe1001e4578696600004d4d002a000000080001011200030000000100060000', 'hex');
    const photo = Buffer.concat([FILES.jpeg.subarray(0, 2), exif, FILES.jpeg.subarray(2)]);
    assertSameBox(inkOf(await renderOne([image()], using(photo))), {
      left: 60,
      top: 40,
      right: 80,
      bottom: 80,
    });
  });

  it('dithers greys unless told not to', async () => {
    const grey = using(PNG.sync.write(pixels(() => [191, 191, 191, 255])));
    assertNear(inkOf(await renderOne([image()], grey)).count, 800, 50);
    assert.equal(inkOf(await renderOne([image({ dither: false })], grey)).count, 0);
  });

  it('follows a picture that is replaced, and leaves out one with no path', async () => {
    const count = async (options) => inkOf(await renderOne([image()], options)).count;
    assert.equal(await count(using(FILES.png)), 800);
    assert.equal(await count(using(PNG.sync.write(pixels(() => BLACK)))), 3200);
    assert.equal(await count({ values: { File: '' } }), 0);
  });

  for (const [what, bytes, code, options] of [
    ['a GIF', 'GIF89a', 'picture-unreadable'],
    ['an empty file', '', 'picture-unreadable'],
    ['half a PNG', FILES.png.subarray(0, 50), 'picture-unreadable'],
    ['half a JPEG', FILES.jpeg.subarray(0, 300), 'picture-unreadable'],
    ['a broken SVG', '<svg <', 'picture-unreadable'],
    ['a picture over the edge', FILES.png, 'image-overflow', { width: 99 }],
  ]) {
    it(`refuses ${what}`, async () => {
      const problem = await problemOf([image(options)], using(bytes));
      assert.equal(problem.code, code);
      assert.match(problem.message, /element 1 \(image\), from File/);
    });
  }

  const shape = (type, more) => ({ type, x: 5, y: 5, width: 20, height: 10, ...more });

  for (const [element, area] of [
    [shape('box', { thickness: 0.5 }), 160 * 80 - 152 * 72],
    [shape('box', { fill: true, radius: 2.5 }), 160 * 80 - (4 - Math.PI) * 400],
    [shape('ellipse', { fill: true }), Math.PI * 80 * 40],
    [shape('ellipse', { thickness: 1 }), Math.PI * (80 * 40 - 72 * 32)],
    [shape('line', { height: 0, thickness: 0.5 }), 160 * 4],
    [shape('line', { thickness: 1 }), 8 * Math.hypot(160, 80) - 40],
  ]) {
    it(`covers the area of ${JSON.stringify(element)}`, async () => {
      assertNear(inkOf(await renderOne([element])).count, area, area * 0.03);
    });
  }

  const MIXED = {
    width: 60,
    height: 40,
    elements: [
      shape('box', { fill: true }),
      shape('ellipse', { fill: true, color: 'white' }),
      shape('box', { x: 30, thickness: 0.5, radius: 2 }),
      shape('box', { x: 30, y: 20, width: 25 }),
      shape('line', { y: 17, rising: true, rotation: 90, thickness: 0.5 }),
      image({ x: 17, y: 20, rotation: 270 }),
    ],
  };

  function differingDots(one, other) {
    const [a, b] = [dotsOf(one), dotsOf(other)];
    let count = 0;
    for (let y = 0; y < a.height; y++)
      for (let x = 0; x < a.width; x++) if (a.black(x, y) !== b.black(x, y)) count++;
    return count;
  }

  it('gives the same dots in every printer language', async () => {
    const options = using(FILES.png);
    const png = await renderOne(MIXED, options);
    for (const z64 of [false, true]) {
      const zpl = await zplOf(MIXED, { ...options, target: { z64 } });
      assert.equal(zpl.includes(':Z64:'), z64);
      assert.equal(differingDots(png, await zplToPng(zpl)), 0);
    }
    for (const language of ['epl', 'tspl'])
      assert.equal(
        differingDots(png, drawn(await renderOne(MIXED, { ...options, language }), language, dotsOf(png))),
        0,
      );
  });

  it('gives the same picture in PDF', async function () {
    needs(this, hasPoppler, 'Poppler');
    const png = await renderOne(MIXED, using(FILES.png));
    const [page] = await pdfToPngs(await renderOne(MIXED, { ...using(FILES.png), language: 'pdf' }), 203);
    assert.ok(differingDots(png, page) < inkOf(png).count / 10);
  });
});
