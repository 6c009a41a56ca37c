import { LabelwireError, quote } from '../base/errors.js';
import type { Quantity } from '../labels/model.js';

/** A number of labels as senders write it. ERP systems write 3 as 3.00; with three zeros it could be three thousand. */
export function parseCount(text: string): number {
  const whole = /^\s*\+?(\d{1,15})(?:[.,](?:0{1,2}|0{4,}))?\s*$/.exec(text)?.[1];
  if (whole !== undefined) return Number(whole);
  throw new LabelwireError('quantity-invalid', `${quote(text)} is not a whole number of 0 or more.`);
}

export function parseQuantity(text: string): Quantity {
  const word = text.trim().toUpperCase();
  return word === 'VARIABLE' || word === 'UNLIMITED' ? word : parseCount(text);
}
