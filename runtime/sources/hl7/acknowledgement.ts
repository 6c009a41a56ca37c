import { randomBytes } from 'node:crypto';
import { escapeHl7 } from '../../filters/hl7/escape.js';
import { timeStamp } from '../save-input.js';

/** MSH's fields by their numbers, still escaped, a character to a byte: an answer echoes them in any charset. */
export type Header = readonly (string | undefined)[];

export type Result = 'accepted' | 'failed' | 'rejected';

const LETTERS: Record<Result, string> = { accepted: 'A', failed: 'E', rejected: 'R' };
/** From HL7 table 0357. */
const CONDITIONS = {
  failed: ['207', 'Application internal error'],
  rejected: ['100', 'Segment sequence error'],
};
const LONGEST_MSA_TEXT = 80;
const LONGEST_ERROR_TEXT = 250;

/** As much as can be made out, also of a message that cannot be read. */
export function headerOf(data: Buffer): Header {
  const [line, separator] = /MSH([^\w\s])[^\r\n]*/.exec(data.toString('latin1', 0, 16_384)) ?? [];
  return line ? line.split(separator!).toSpliced(1, 0, separator!) : [];
}

function isWanted(condition: string, result: Result): boolean {
  return condition === 'ER'
    ? result !== 'accepted'
    : condition === 'SU'
      ? result === 'accepted'
      : condition !== 'NE';
}

/** Undefined where the message asks for none. In enhanced mode, one answer is sent: the accept one if that is asked for. */
function codeFor(header: Header, result: Result, always: boolean): string | undefined {
  const [accept, application] = [header[15]?.trim().toUpperCase(), header[16]?.trim().toUpperCase()];
  if (always || (!accept && !application)) return `A${LETTERS[result]}`;
  if (isWanted(accept || (application === 'NE' ? 'AL' : 'NE'), result)) return `C${LETTERS[result]}`;
  return isWanted(application || 'NE', result) ? `A${LETTERS[result]}` : undefined;
}

/** `always` answers in original mode, whatever MSH-15 and MSH-16 ask for. */
export function acknowledgement(
  header: Header,
  result: Result,
  cause: string,
  always: boolean,
): Buffer | undefined {
  const code = codeFor(header, result, always);
  if (!code) return undefined;
  const field = header[1] ?? '|';
  const marks = /^[^\w\s]{4,5}$/.test(header[2] ?? '') ? header[2]! : '^~\\&';
  const [component, repetition, escape, subcomponent] = marks as unknown as [string, string, string, string];
  // The sender's charset may lack any other character.
  const text = (most: number): string =>
    escapeHl7(cause.slice(0, most).replace(/[^ -~]/g, '?'), {
      field,
      component,
      repetition,
      escape,
      subcomponent,
    });
  const event = header[9]?.split(component)[1];
  const version = header[12] || '2.5';
  const isOld = /^2\.[12]|^2\.3(?!\.1)/.test(version);
  const type = event ? ['ACK', event, ...(isOld ? [] : ['ACK'])].join(component) : 'ACK';
  const time = timeStamp().replaceAll('-', '').slice(0, 14);
  const id = randomBytes(8).toString('hex').toUpperCase();
  const segments = [
    [
      'MSH',
      marks,
      header[5],
      header[6],
      header[3],
      header[4],
      time,
      '',
      type,
      id,
      header[11] || 'P',
      version,
    ],
    ['MSA', code, header[10]],
  ];
  if (header[18]) segments[0]!.push('', '', '', '', '', header[18]);
  if (result !== 'accepted') {
    segments[1]!.push(text(LONGEST_MSA_TEXT));
    const condition = [...CONDITIONS[result], 'HL70357'].join(component);
    // ERR has had these fields since version 2.5.
    if (!/^2\.[1-4]/.test(version))
      segments.push(['ERR', '', '', condition, 'E', '', '', '', text(LONGEST_ERROR_TEXT)]);
  }
  return Buffer.from(segments.map((fields) => `${fields.join(field)}\r`).join(''), 'latin1');
}
