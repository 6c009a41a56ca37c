import type { Dialect, Parameter } from '../store/part.js';

/** A page of a list. `next` is the cursor of the page after it. */
export interface Page<Item> {
  items: Item[];
  next: string | null;
}

/** Gathers the parts of a WHERE clause, leaving out each whose value is undefined. */
export class Conditions {
  readonly parameters: Parameter[] = [];
  private readonly parts: string[] = [];

  constructor(private readonly dialect: Dialect) {}

  get text(): string {
    return this.parts.join(' AND ') || '1 = 1';
  }

  add(part: string, ...values: (Parameter | undefined)[]): this {
    if (values.includes(undefined)) return this;
    this.parts.push(`(${part})`);
    this.parameters.push(...(values as Parameter[]));
    return this;
  }

  /** `part` has `(?)` wherever the list goes. */
  addList(part: string, values: string[] | undefined): this {
    if (!values) return this;
    const list = `(${values.map(() => '?').join(', ') || 'NULL'})`;
    const places = part.split('(?)');
    return this.add(places.join(list), ...places.slice(1).flatMap(() => values));
  }

  /** Ignores the case of ASCII letters, and on PostgreSQL that of others too. */
  addContains(column: string, text: string | undefined): this {
    return this.add(
      `${positionFunction(this.dialect)}(lower(${column}), lower(?)) > 0`,
      text && storable(text),
    );
  }
}

export function positionFunction(dialect: Dialect): string {
  return dialect === 'sqlite' ? 'instr' : 'strpos';
}

/** PostgreSQL's text cannot hold a NUL. */
export function storable(text: string): string {
  return text.replaceAll('\0', ' ');
}
