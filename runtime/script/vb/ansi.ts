// `Chr`, `Asc` and the serial port use Windows-1252, in which every byte is one character.

/** The 32 codes from 128, where it differs from Unicode. */
const HIGH_CODES = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function ansiCharacter(code: number): string {
  return HIGH_CODES[code - 128] ?? String.fromCharCode(code);
}

/** Undefined where the character has none. */
export function ansiCode(character: string): number | undefined {
  if (character <= 'ÿ') return character.charCodeAt(0);
  return HIGH_CODES.includes(character) ? 128 + HIGH_CODES.indexOf(character) : undefined;
}
