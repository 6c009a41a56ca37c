import { createRequire } from 'node:module';
import type * as LeanQr from 'lean-qr';
import { quote } from '../../base/errors.js';
import { Cache } from '../cache.js';
import { bestMasked, difference } from './qr-mask.js';
import { invalid, type BarcodeOptions, type BarcodeSymbol } from './symbol.js';

type Settings = NonNullable<BarcodeSymbol['qr']>;

let library: typeof LeanQr | undefined;
const sizes = new Cache<string, number>(5000);
const MASKS = [0, 1, 2, 3, 4, 5, 6, 7] as const;
/** What each mask changes depends on the size and the level, and not on the data. */
const maskChanges = new Cache<string, Uint8Array[]>(40);

function generate(data: string, { mode, level }: Settings, mask: LeanQr.Mask): LeanQr.Bitmap2D {
  library ??= createRequire(import.meta.url)('lean-qr') as typeof LeanQr;
  const { numeric, alphaNumeric, bytes } = library.mode;
  const content = mode === 'N' ? numeric(data) : mode === 'A' ? alphaNumeric(data) : bytes(Buffer.from(data));
  const correction = library.correction[level];
  try {
    return library.generate(content, {
      minCorrectionLevel: correction,
      maxCorrectionLevel: correction,
      mask,
    });
  } catch {
    throw invalid(`${quote(data)} is too long for a QR code with error correction ${level}.`);
  }
}

function cellsOf(code: LeanQr.Bitmap2D): Uint8Array {
  const { size } = code;
  const cells = new Uint8Array(size * size);
  for (let y = 0; y < size; y++) for (let x = 0; x < size; x++) if (code.get(x, y)) cells[y * size + x] = 1;
  return cells;
}

/** All of the data is in one mode, so that its length tells the size, here and in a printer. */
export function qr(
  data: string,
  { symbology, errorCorrection }: BarcodeOptions,
  readable = data,
): BarcodeSymbol {
  const mode = /^\d+$/.test(data) ? 'N' : /^[0-9A-Z $%*+./:-]+$/.test(data) ? 'A' : 'B';
  const settings: Settings = { mode, level: errorCorrection };
  const size = sizes.get(
    mode + errorCorrection + Buffer.byteLength(data),
    () => generate(data, settings, 0).size,
  );
  function pattern(): Uint8Array {
    const cells = cellsOf(generate(data, settings, 0));
    const changes = maskChanges.get(errorCorrection + size, () =>
      MASKS.map((mask) => difference(cells, cellsOf(generate(data, settings, mask)))),
    );
    return bestMasked(cells, changes, size);
  }
  return { symbology, data, readable, columns: size, rows: size, qr: settings, pattern };
}
