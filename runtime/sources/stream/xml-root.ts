// Finds where an XML document ends, without decoding or checking it. The flow's filter does those.

type Place = 'start' | 'text' | 'markup' | 'tag' | 'not-xml';

/** What begins a stretch in which `<` and `>` mean nothing, and what ends it. */
const STRETCHES = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
] as const;
const BYTE_ORDER_MARKS = /[\ufeff\xef\xbb\xbf]/;

class RootFinder {
  private place: Place = 'start';
  private depth = 0;
  /** The beginning of the tag that it is in. */
  private opening = '';
  /** The last few characters of a comment or a quoted value, and those that end it. */
  private recent = '';
  private closer = '';
  private previous = '';

  get isHopeless(): boolean {
    return this.place === 'not-xml';
  }

  /** True at the last character of the root element. */
  read(character: string): boolean {
    if (this.closer) this.skip(character);
    else if (this.place === 'tag') return this.inTag(character);
    else if (this.place === 'markup') return this.inMarkup(character);
    else if (character === '<') [this.place, this.opening] = ['markup', character];
    else if (this.place === 'start' && character > ' ' && !BYTE_ORDER_MARKS.test(character))
      this.place = 'not-xml';
    return false;
  }

  private skip(character: string): void {
    this.recent = (this.recent + character).slice(-this.closer.length);
    if (this.recent === this.closer) this.closer = this.recent = '';
  }

  private inMarkup(character: string): boolean {
    this.opening += character;
    const stretch = STRETCHES.find(([opener]) => opener.startsWith(this.opening));
    if (stretch?.[0] === this.opening) [this.place, this.closer] = ['text', stretch[1]];
    if (stretch) return false;
    this.place = 'tag';
    return this.inTag(character);
  }

  private inTag(character: string): boolean {
    const { previous } = this;
    const isDeclaration = this.opening[1] === '!';
    if (character > ' ') this.previous = character;
    // Some senders leave values unquoted, so an apostrophe further in starts nothing.
    if ((character === '"' || character === "'") && (previous === '=' || isDeclaration))
      this.closer = character;
    // What a DOCTYPE holds between brackets is read as declarations of its own.
    if (character !== '>' && !(isDeclaration && character === '[')) return false;
    this.place = 'text';
    if (isDeclaration) return false;
    if (this.opening[1] === '/') this.depth--;
    else if (previous !== '/') this.depth++;
    return this.depth <= 0;
  }
}

type Units = { width: 1 | 2; read(bytes: Buffer, at: number): number };

function unitsOf(bytes: Buffer): Units {
  if (bytes[0] === 0xff || (bytes[0] !== 0 && bytes[1] === 0))
    return { width: 2, read: (all, at) => all.readUInt16LE(at) };
  if (bytes[0] === 0xfe) return { width: 2, read: (all, at) => all.readUInt16BE(at) };
  return { width: 1, read: (all, at) => all[at]! };
}

/** Cuts after each document's root element. Anything that is not XML is left whole. */
export function xmlRootFinder(): (bytes: Buffer) => { end: number; next: number } | undefined {
  let finder = new RootFinder();
  let units: Units | undefined;
  let at = 0;
  return (bytes) => {
    if (bytes.length < 2) return undefined;
    units ??= unitsOf(bytes);
    while (at + units.width <= bytes.length && !finder.isHopeless) {
      const ended = finder.read(String.fromCharCode(units.read(bytes, at)));
      at += units.width;
      if (!ended) continue;
      const end = at;
      [finder, at] = [new RootFinder(), 0];
      return { end, next: end };
    }
    return undefined;
  };
}
