// JSON and JSON Lines. Unlike JSON.parse, it keeps every digit, knows lines, and refuses a key given twice.
import { LabelwireError, quote } from '../base/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../base/limits.js';
import { mostItems, tooDeep, tooManyItems } from './bounds.js';
import { decodePieces, placeOf, type DecodeOptions, type TextSource } from './decode.js';
import { atOnce, inTurns, type Steps } from './steps.js';

/** A number is text, exactly as it was written. */
export type Json = string | boolean | null | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

export interface JsonOptions extends DecodeOptions {
  limits?: Limits;
  /** Notes where each object and list starts, for `lineOf`. */
  lines?: boolean;
}

type Container = Json[] | JsonObject;

const LINE = Symbol('line');
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\d.])/y;
const WORDS = { true: true, false: false, null: null };
const VALUES_BETWEEN_PAUSES = 4096;
const [LF, CR, QUOTE, BACKSLASH] = [10, 13, 34, 92];

export function isJsonObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function lineOf(value: Container): number | undefined {
  return (value as { [LINE]?: number })[LINE];
}

class Scanner {
  at = 0;
  line = 1;

  constructor(
    private readonly text: string,
    private readonly name?: string,
  ) {}

  get where(): string {
    return placeOf(this.name, this.line);
  }

  fail(message: string): never {
    throw new LabelwireError('json-invalid', message, { where: this.where });
  }

  expected(what: string): never {
    if (this.at >= this.text.length)
      this.fail(`The JSON ends where ${what} should follow. It may have been cut short.`);
    this.fail(
      `This is not valid JSON: ${what} should stand at ${quote(this.text.slice(this.at, this.at + 21), 20)}.`,
    );
  }

  /** The next character that is not white space. */
  peek(): string | undefined {
    for (const { text } = this; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code === LF || (code === CR && text.charCodeAt(this.at + 1) !== LF)) this.line++;
      else if (code !== 32 && code !== 9 && code !== CR) return text[this.at];
    }
    return undefined;
  }

  takes(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  string(): string {
    const { text } = this;
    const start = this.at;
    let escaped = false;
    let end = start + 1;
    for (let code; (code = text.charCodeAt(end)) !== QUOTE; end++) {
      if (!(code >= 32))
        this.fail('A text is not closed, or holds a line break or tab. Write those as \\n and \\t.');
      if (code !== BACKSLASH) continue;
      escaped = true;
      end++;
    }
    this.at = end + 1;
    try {
      return escaped ? JSON.parse(text.slice(start, end + 1)) : text.slice(start + 1, end);
    } catch {
      return this.fail(`${quote(text.slice(start + 1, end))} has a bad escape. Write a backslash as \\\\.`);
    }
  }

  scalar(): Json {
    if (this.peek() === '"') return this.string();
    const start = (NUMBER.lastIndex = this.at);
    if (NUMBER.test(this.text)) return this.text.slice(start, (this.at = NUMBER.lastIndex));
    for (const [word, value] of Object.entries(WORDS)) {
      if (!this.text.startsWith(word, start)) continue;
      this.at += word.length;
      return value;
    }
    return this.expected('a value');
  }

  key(object: JsonObject): string {
    if (this.peek() !== '"') this.expected('a name in double quotes');
    const key = this.string();
    if (Object.hasOwn(object, key)) this.fail(`${quote(key)} is given twice in one object. Remove one.`);
    if (!this.takes(':')) this.expected('a colon');
    return key;
  }
}

function put(object: JsonObject, key: string, value: Json): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

function* values(source: TextSource, options: JsonOptions, several: boolean): Steps<Json[]> {
  const { limits = DEFAULT_LIMITS } = options;
  let text = '';
  for (const piece of decodePieces(source, options)) yield (text += piece);
  const scanner = new Scanner(text, options.name);
  const results: Json[] = [];
  const open: Container[] = [];
  const most = mostItems(limits);
  if (several && scanner.peek() === undefined) return results;
  for (let count = 1, containers = 0; ; count++) {
    if (count % VALUES_BETWEEN_PAUSES === 0) yield;
    const parent = open.at(-1) ?? results;
    const key = Array.isArray(parent) ? '' : scanner.key(parent);
    const first = scanner.peek();
    const container: Container | undefined = first === '{' ? {} : first === '[' ? [] : undefined;
    const value = container ?? scanner.scalar();
    if (!Array.isArray(parent)) put(parent, key, value);
    else if (parent.push(value) > most) throw tooManyItems('items in one list', limits, scanner.where);
    if (container) {
      if (open.length >= limits.nesting) throw tooDeep(limits, scanner.where);
      if (++containers > most) throw tooManyItems('objects and lists', limits, scanner.where);
      if (options.lines) (container as { [LINE]?: number })[LINE] = scanner.line;
      scanner.at++;
      if (!scanner.takes(first === '{' ? '}' : ']')) {
        open.push(container);
        continue;
      }
    }
    while (open.length > 0 && !scanner.takes(',')) {
      const closer = Array.isArray(open.pop()) ? ']' : '}';
      if (!scanner.takes(closer)) scanner.expected(`a comma or ${closer}`);
    }
    if (open.length > 0) continue;
    if (scanner.peek() === undefined) return results;
    if (!several || typeof results.at(-1) !== 'object') scanner.expected('nothing more');
  }
}

/** One value. For small documents: it holds up everything else while it runs. */
export function parseJson(source: TextSource, options: JsonOptions = {}): Json {
  return atOnce(values(source, options, false))[0]!;
}

/** Each value of JSON Lines, or the one of plain JSON. */
export function readJsonLines(source: TextSource, options: JsonOptions = {}): Promise<Json[]> {
  return inTurns(values(source, options, true));
}
