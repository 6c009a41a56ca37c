// Reads printed labels back, with libraries that did not draw them.
import { execFile } from 'node:child_process';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { prepareZXingModule, readBarcodes } from 'zxing-wasm/reader';
import { drawZpl } from '#runtime/render/draw-zpl';

// Without the binary, zxing-wasm downloads it.
const wasm = createRequire(import.meta.url).resolve('zxing-wasm/reader/zxing_reader.wasm');
prepareZXingModule({ overrides: { wasmBinary: await readFile(wasm) } });

/** A PNG of the first format in `zpl`, drawn by zpl-renderer-js. */
export const zplToPng = (zpl, dpi = 203) => drawZpl(zpl, dpi);

/** The barcodes in a picture, from the top: zxing's results, with `text`, `format` and `symbologyIdentifier`. */
export async function scanDetails(png, options = {}) {
  const found = await readBarcodes(new Uint8Array(png), { tryHarder: true, ...options });
  const top = ({ position }) => Math.min(position.topLeft.y, position.bottomRight.y);
  return found.filter(({ isValid }) => isValid).sort((a, b) => top(a) - top(b));
}

/** The text of each barcode in a picture, from the top. GS1 data reads as `(01)…(10)…`. */
export async function scan(png, options) {
  return (await scanDetails(png, options)).map(({ text }) => text);
}

/** A PNG for each page. Needs pdftoppm, from Poppler. */
export async function pdfToPngs(pdf, dpi = 300) {
  const folder = await mkdtemp(join(tmpdir(), 'labelwire-pdf-'));
  try {
    await writeFile(join(folder, 'in.pdf'), pdf);
    await promisify(execFile)('pdftoppm', ['-r', String(dpi), '-png', 'in.pdf', 'page'], { cwd: folder });
    const pages = (await readdir(folder)).filter((name) => name.endsWith('.png')).sort();
    return await Promise.all(pages.map((name) => readFile(join(folder, name))));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
