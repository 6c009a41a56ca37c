import { LabelwireError } from '../../base/errors.js';
import type { Field } from './fields.js';

/** Each primary key, with the qualifiers that follow it in the path, in their order. */
const KEYS = new Map<string, string[]>([
  ['01', ['22', '10', '21', '235']],
  ['8006', ['22', '10', '21']],
  ['414', ['254', '7040']],
  ['415', ['8020']],
  ['417', ['7040']],
  ['8004', ['7040']],
  ['8010', ['8011']],
  ['8017', ['8019']],
  ['8018', ['8019']],
  ...['00', '253', '255', '401', '402', '8003', '8013'].map((key): [string, string[]] => [key, []]),
]);

const escaped = (value: string): string =>
  value.replace(/[^\w.-]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);

export function digitalLink(domain: string, fields: Field[]): string {
  const key = fields.find(({ identifier }) => KEYS.has(identifier));
  if (!key)
    throw new LabelwireError(
      'gs1-invalid',
      'A GS1 Digital Link needs a key, such as (01) for a GTIN or (00) for an SSCC.',
    );
  const qualifiers = KEYS.get(key.identifier)!.flatMap((wanted) =>
    fields.filter(({ identifier }) => identifier === wanted),
  );
  const inPath = [key, ...qualifiers];
  const path = inPath.map(({ identifier, value }) => `/${identifier}/${escaped(value)}`).join('');
  const query = fields
    .filter((field) => !inPath.includes(field))
    .map(({ identifier, value }) => `${identifier}=${escaped(value)}`);
  return domain.replace(/\/+$/, '') + path + (query.length ? `?${query.join('&')}` : '');
}
