import { LabelwireError, messageOf } from '../../base/errors.js';

export interface Rules {
  subject?: string;
  from?: string[];
}

/** The text anywhere in the subject, with `*` for anything; or a `/regular expression/`. */
function subjectPattern(rule: string): RegExp {
  const own = /^\/(.+)\/$/.exec(rule)?.[1];
  try {
    return new RegExp(own ?? rule.replace(/[$()+.?[\\\]^{|}]/g, '\\$&').replace(/\*+/g, '.*'), 'i');
  } catch (error) {
    throw new LabelwireError('setting-invalid', `Subject (subject): ${messageOf(error)}`);
  }
}

/** Gives the test of whether a mail is for this trigger. */
export function mailRules({ subject, from = [] }: Rules): (subject: string, sender: string) => boolean {
  const pattern = subjectPattern(subject ?? '');
  const senders = from.map((rule) =>
    rule
      .toLowerCase()
      .replace(/^\*(?=@)/, '')
      .replace(/^(?=[^@]+$)/, '@'),
  );
  const admits = (address: string): boolean =>
    senders.some((rule) => (rule.startsWith('@') ? address.endsWith(rule) : address === rule));
  return (text, sender) =>
    pattern.test(text.slice(0, 1000)) && (senders.length === 0 || admits(sender.toLowerCase()));
}
