import { LabelwireError } from '../../base/errors.js';
import type { Columns, Values } from '../layout/element.js';
import { code128 } from './code128.js';
import type { BarcodeOptions, BarcodeSymbol } from './symbol.js';

export function quietZoneOf(
  { quietZone = 10 }: BarcodeOptions,
  _dpi: number,
): { left: number; right: number } {
  return { left: quietZone, right: quietZone };
}

export function compileEncoder(
  options: BarcodeOptions,
  columns: Columns,
  _dpi: number,
): (values: Values) => BarcodeSymbol {
  if (options.symbology !== 'code128')
    throw new LabelwireError('barcode-invalid', `${options.symbology} cannot be drawn.`);
  const value = columns.template(options.value);
  return (values) => {
    const data = value(values);
    if (data === '')
      throw new LabelwireError(
        'barcode-empty',
        'The barcode is empty. Give it a value, or a "condition" that leaves it out.',
      );
    return code128('code128', data, data);
  };
}
