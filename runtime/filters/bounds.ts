// What keeps a small document from filling the memory or the stack.
import { LabelwireError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';

const INPUT_BYTES_FOR_ONE_ITEM = 16;

export function mostItems(limits: Limits): number {
  return Math.max(10_000, Math.floor(limits.inputBytes / INPUT_BYTES_FOR_ONE_ITEM));
}

export function tooManyItems(what: string, limits: Limits, where?: string): LabelwireError {
  return new LabelwireError(
    'limit-input',
    `The data has more than ${mostItems(limits)} ${what}. Split it, or raise limits.inputBytes.`,
    { where },
  );
}

export function tooDeep(limits: Limits, where: string): LabelwireError {
  return new LabelwireError(
    'limit-nesting',
    `The data nests more than ${limits.nesting} levels deep. Raise limits.nesting to allow it.`,
    { where },
  );
}
