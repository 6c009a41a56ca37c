import { LabelwireError, quote } from '../../base/errors.js';
import { fold } from '../../base/names.js';
import { readXml, type XmlElement } from '../../filters/xml.js';
import { shown, type HttpAnswer } from './http.js';

/** A value of the answer, with its path below the response element. */
export type Leaf = [path: string, value: string];

const child = (element: XmlElement | undefined, name: string): XmlElement | undefined =>
  element?.children.find((one) => one.name === name);

function leavesOf(element: XmlElement, way: string[]): Leaf[] {
  const attributes = Object.entries(element.attributes).filter(
    ([name]) => !/^(xmlns|xsi:|encodingStyle)/.test(name),
  );
  const own = attributes.map(([name, value]): Leaf => [[...way, `@${name}`].join('/'), value]);
  if (element.children.length === 0) return [[way.join('/') || element.name, element.text], ...own];
  return [...own, ...element.children.flatMap((one) => leavesOf(one, [...way, one.name]))];
}

/** SOAP 1.1 or 1.2. */
export async function readAnswer(
  url: string,
  { status, bytes, charset }: HttpAnswer,
): Promise<{ fault?: string; leaves: Leaf[] }> {
  const isGood = status >= 200 && status < 300;
  if (isGood && bytes.length === 0) return { leaves: [] };
  const envelope = await readXml(bytes, { charset }).catch(() => undefined);
  const body = child(envelope, 'Body');
  const fault = child(body, 'Fault');
  if (fault) {
    const reason = child(fault, 'faultstring') ?? child(child(fault, 'Reason'), 'Text');
    return { fault: reason?.text.trim() || 'The service gave no reason.', leaves: [] };
  }
  if (body && isGood) return { leaves: body.children.flatMap((response) => leavesOf(response, [])) };
  const advice = status === 401 ? ' Check the user and the password.' : '';
  throw new LabelwireError(
    'web-service-failed',
    `${shown(url)} answered with status ${status} and no SOAP result.${advice}`,
  );
}

/** The first value at that path, or with that end of a path. */
export function valueAt(leaves: Leaf[], path: string): string | undefined {
  const sought = fold(path);
  const found =
    leaves.find(([own]) => fold(own) === sought) ?? leaves.find(([own]) => fold(own).endsWith(`/${sought}`));
  return found?.[1];
}

/** Each value under the last name of its path. */
export function byOwnName(leaves: Leaf[]): Leaf[] {
  const named = new Map<string, Leaf>();
  for (const [path, value] of leaves) {
    const name = path.replace(/^.*[/@]/, '');
    if ((named.get(fold(name))?.[1] ?? value) !== value)
      throw new LabelwireError(
        'variable-ambiguous',
        `The answer has several values named ${quote(name)}. List the results that you want.`,
      );
    named.set(fold(name), [name, value]);
  }
  return [...named.values()];
}
