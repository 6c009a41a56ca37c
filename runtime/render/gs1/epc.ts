// The 96-bit encodings of the EPC Tag Data Standard.
import { LabelwireError, quote } from '../../base/errors.js';
import type { Field } from './fields.js';

interface Scheme {
  header: number;
  /** Of the company prefix and the reference together. Undefined digits: the reference is a plain number. */
  digits: number | undefined;
  bits: number;
  hasSerial: boolean;
}

const SCHEMES: Record<string, Scheme> = {
  sgtin: { header: 0x30, digits: 13, bits: 44, hasSerial: true },
  sscc: { header: 0x31, digits: 17, bits: 58, hasSerial: false },
  grai: { header: 0x33, digits: 12, bits: 44, hasSerial: true },
  giai: { header: 0x34, digits: undefined, bits: 82, hasSerial: false },
};

/** The bits of the company prefix, by partition: 12 digits down to 6. */
const PREFIX_BITS = [40, 37, 34, 30, 27, 24, 20];
const BITS_AFTER_PARTITION = 82;

export const invalidTag = (message: string): LabelwireError => new LabelwireError('rfid-invalid', message);

function plainNumber(text: string, bits: number, what: string): bigint {
  const most = (1n << BigInt(bits)) - 1n;
  if (/^(0|[1-9]\d{0,30})$/.test(text) && BigInt(text) <= most) return BigInt(text);
  throw invalidTag(
    `The ${what} ${quote(text)} must be a number up to ${most} with no leading zero, to fit a 96-bit EPC.`,
  );
}

function encode(name: string, filter: number, [prefix = '', reference = '', serial]: string[]): string {
  const { header, digits, bits, hasSerial } = SCHEMES[name]!;
  if (!/^\d{6,12}$/.test(prefix))
    throw invalidTag(`The company prefix ${quote(prefix)} must have 6 to 12 digits.`);
  if (digits && !(/^\d*$/.test(reference) && prefix.length + reference.length === digits))
    throw invalidTag(
      `After this company prefix, the reference ${quote(reference)} must have ${digits - prefix.length} digits.`,
    );
  const partition = 12 - prefix.length;
  const referenceBits = bits - PREFIX_BITS[partition]!;
  const rest = BITS_AFTER_PARTITION - bits;
  const parts: [bigint, number][] = [
    [BigInt(header), 8],
    [BigInt(filter), 3],
    [BigInt(partition), 3],
    [BigInt(prefix), PREFIX_BITS[partition]!],
    [digits ? BigInt(reference) : plainNumber(reference, referenceBits, 'asset reference'), referenceBits],
    [hasSerial ? plainNumber(serial ?? '', rest, 'serial number') : 0n, rest],
  ];
  const epc = parts.reduce((all, [value, length]) => (all << BigInt(length)) | value, 0n);
  return epc.toString(16).toUpperCase();
}

/** From a tag URI, or from a pure identity URI and a filter value. */
export function epcOfUri(uri: string, filter: number): string {
  const match = /^urn:epc:(?:tag:(\w+)-96:([0-7])\.|id:(\w+):)(.*)$/i.exec(uri);
  const name = (match?.[1] ?? match?.[3] ?? '').toLowerCase();
  const parts = match?.[4]!.split('.') ?? [];
  if (!Object.hasOwn(SCHEMES, name) || parts.length !== (SCHEMES[name]!.hasSerial ? 3 : 2)) {
    throw invalidTag(
      `${quote(uri)} is not the URI of an SGTIN-96, SSCC-96, GRAI-96 or GIAI-96, such as urn:epc:tag:sgtin-96:3.0614141.812345.6789.`,
    );
  }
  return encode(name, Number(match![2] ?? filter), parts);
}

export function epcOfFields(fields: Field[], prefixLength: number, filter: number): string {
  const [key = '', serial = ''] = fields.map(({ value }) => value);
  const cut = (start: number, end?: number): [string, string] => [
    key.slice(start, start + prefixLength),
    key.slice(start + prefixLength, end),
  ];
  // The first digit of a GTIN or an SSCC goes before the reference, and the check digit is left out.
  const [prefix, reference] = cut(1, -1);
  switch (fields.map(({ identifier }) => identifier).join()) {
    case '01,21':
      return encode('sgtin', filter, [prefix, key[0] + reference, serial]);
    case '00':
      return encode('sscc', filter, [prefix, key[0] + reference]);
    case '8003':
      return encode('grai', filter, [...cut(1, 13), key.slice(14)]);
    case '8004':
      return encode('giai', filter, cut(0));
    default:
      throw invalidTag('The GS1 data of a tag is (01) with (21), or one of (00), (8003) and (8004).');
  }
}
