// ZPL as a list of commands. The text holds one character for each byte, as the encoding can change from field to field.

export interface Command {
  /** In capitals, with its usual prefix: `^FO`, `~DG`. A font is `^A`, with its name first in `text`. */
  name: string;
  text: string;
  parameters: string[];
}

const LARGEST_NUMBER = 32000;
const BINARY_GRAPHIC = /^[BC],(\d+),\d*,\d+,/i;

export function readCommands(zpl: string): Command[] {
  const commands: Command[] = [];
  const signs = { format: '^', control: '~', delimiter: ',' };
  const nextPrefix = (from: number, inData = false): number => {
    let at = from;
    while (at < zpl.length && zpl[at] !== signs.format && (inData || zpl[at] !== signs.control)) at++;
    return at;
  };
  for (let at = nextPrefix(0); at < zpl.length;) {
    const code = zpl.slice(at + 1, at + 3).toUpperCase();
    const changed = ({ CC: 'format', CT: 'control', CD: 'delimiter' } as const)[code];
    if (changed) {
      signs[changed] = zpl[at + 3] ?? signs[changed];
      at = nextPrefix(at + 4);
      continue;
    }
    if (!/^[A-Z][A-Z0-9@]$/.test(code)) {
      at = nextPrefix(at + 1);
      continue;
    }
    const prefix = zpl[at] === signs.format ? '^' : '~';
    const name = prefix === '^' && code.startsWith('A') ? '^A' : prefix + code;
    const start = at + name.length;
    const binary = name === '^GF' ? BINARY_GRAPHIC.exec(zpl.slice(start, start + 40)) : null;
    at = binary ? start + binary[0].length + Number(binary[1]) : nextPrefix(start, /^\^F[DVX]$/.test(name));
    const text = binary ? zpl.slice(start, at) : zpl.slice(start, at).replace(/[\r\n]/g, '');
    const parameters = (name === '^A' ? text.slice(1) : text).split(signs.delimiter, 12);
    commands.push({ name, text, parameters: parameters.map((parameter) => parameter.trim()) });
    at = nextPrefix(at);
  }
  return commands;
}

/** A printer reads the digits that a parameter starts with, and takes its default where there are none. */
export function signedAt({ parameters }: Command, index: number): number | undefined {
  const number = parseFloat(parameters[index] ?? '');
  return Math.abs(number) <= LARGEST_NUMBER ? number : undefined;
}

export function numberAt(command: Command, index: number): number | undefined {
  const number = signedAt(command, index);
  return number! >= 0 ? number : undefined;
}

export function letterAt({ parameters }: Command, index: number): string | undefined {
  return parameters[index]?.[0]?.toUpperCase();
}

/** `R:LOGO.GRF` and `LOGO` name the same stored file. */
export function storedName({ parameters }: Command): string {
  return parameters[0]!.toUpperCase().replace(/^[A-Z]:|\.\w*$/g, '');
}
