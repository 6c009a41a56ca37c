import { LabelwireError } from '../base/errors.js';

export function inputTooLarge(mostBytes: number): LabelwireError {
  return new LabelwireError(
    'limit-input',
    `The input is larger than ${mostBytes} bytes. Split it, or raise limits.inputBytes in labelwire.json.`,
  );
}
