import { BlockList, isIP } from 'node:net';
import { LabelwireError, quote } from '../../base/errors.js';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

function addRule(list: BlockList, rule: string): void {
  if (/^localhost$/i.test(rule)) return ['127.0.0.0/8', '::1'].forEach((own) => addRule(list, own));
  if (rule === '*') return ['0.0.0.0/0', '::/0'].forEach((all) => addRule(list, all));
  const wild = /^((?:\d+\.){1,3})\*(?:\.\*)*$/.exec(rule)?.[1]?.split('.').slice(0, -1);
  if (wild) return list.addSubnet([...wild, 0, 0, 0].slice(0, 4).join('.'), wild.length * 8);
  const [, first = '', mark, second = ''] = /^([^\s/-]+)(?:\s*([/-])\s*(\S+))?$/.exec(rule) ?? [];
  if (mark === '/') list.addSubnet(first, Number(second), familyOf(first));
  else if (mark === '-') list.addRange(first, second, familyOf(first));
  else list.addAddress(first, familyOf(first));
}

function listOf(rules: string[]): BlockList {
  const list = new BlockList();
  for (const rule of rules) {
    try {
      addRule(list, rule);
    } catch {
      throw new LabelwireError(
        'setting-invalid',
        `${quote(rule)} is not an address or a range. Write 10.0.0.7, 10.0.0.0/24, 10.0.0.* or 10.0.0.5-10.0.0.9.`,
      );
    }
  }
  return list;
}

/** Deny wins, and an empty `allow` allows all. */
export function addressRules(allow: string[] = [], deny: string[] = []): (address: string) => boolean {
  const [allowed, denied] = [listOf(allow), listOf(deny)];
  return (address) =>
    isIP(address) !== 0 &&
    !denied.check(address, familyOf(address)) &&
    (allow.length === 0 || allowed.check(address, familyOf(address)));
}
