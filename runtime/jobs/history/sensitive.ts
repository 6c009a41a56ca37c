import { fold } from '../../base/names.js';
import type { Workspace } from '../../workspace/workspace.js';

const HIDDEN = '•••';

// A quote that follows a digit or a letter, as in 4", opens nothing.
const QUOTED = /(?<![\p{L}\p{N}])"(?:[^"\\]|\\.)*"/gu;
const BEFORE_NAME = /\b([Tt]he label|Label|counter|is named|you mean|lw-[\w-]+) $/;
const PROSE = new Set(['message', 'detail', 'warnings', 'log']);

const SECRETS: [pattern: RegExp, shown: string][] = [
  [/(:\/\/[^\s:/@]*:)[^\s/]+@/g, `$1${HIDDEN}@`],
  [/\b(Bearer|Basic) (?=[\w.~+/=-]*[\d=])[\w.~+/=-]{12,}/g, `$1 ${HIDDEN}`],
  [/\blw_[\w-]{43}/g, HIDDEN],
  [/((?:password|pwd|secret|token|api[-_]?key)=)[^\s&;"]+/gi, `$1${HIDDEN}`],
  [/("[\w-]{0,40}(?:password|secret|token|authorization|cookie)": ?")(?:[^"\\]|\\.)*/gi, `$1${HIDDEN}`],
];

/** Takes out what looks like a password or a token: a driver's error can repeat the URL that it was given. */
export function withoutSecrets(message: string): string {
  return SECRETS.reduce((text, [pattern, shown]) => text.replace(pattern, shown), message);
}

/** Hides the variables that labelwire.json lists as `sensitive`. */
export class Secrecy {
  constructor(private readonly workspace: Workspace) {}

  /** In the form in which names are compared. */
  get names(): string[] {
    return this.workspace.settings.sensitive.map(fold);
  }

  get active(): boolean {
    return this.workspace.settings.sensitive.length > 0;
  }

  /**
   * A message does not say which variable a quoted text came from, and it may be a part of one or a formula
   * over one. So all that is quoted goes, but for the names of printers, labels, counters and nodes.
   */
  text(message: string): string {
    if (!this.active) return message;
    return message.replace(QUOTED, (quoted, at: number) => {
      const isName =
        BEFORE_NAME.test(message.slice(Math.max(0, at - 40), at)) ||
        this.workspace.printers.lookUp(quoted.slice(1, -1));
      return isName ? quoted : `"${HIDDEN}"`;
    });
  }

  /** A copy of plain data, with each `variables` object and each message in it made safe. */
  data<Data>(data: Data): Data {
    return this.active ? (this.copy(data, '', new Set(this.names)) as Data) : data;
  }

  private copy(value: unknown, key: string, names: Set<string>): unknown {
    if (typeof value === 'string') return PROSE.has(key) ? this.text(value) : value;
    if (Array.isArray(value)) return value.map((item) => this.copy(item, key, names));
    if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value))
      return value;
    return Object.fromEntries(
      Object.entries(value).map(([name, inner]) => {
        if (key !== 'variables' || typeof inner !== 'string') return [name, this.copy(inner, name, names)];
        return [name, names.has(fold(name)) ? HIDDEN : inner];
      }),
    );
  }
}
