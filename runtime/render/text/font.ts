import { readFileSync } from 'node:fs';
import type * as HarfBuzz from 'harfbuzzjs';
import { Cache } from '../cache.js';
import { lazy } from '../lazy.js';
import type { PathCommand } from '../raster/outline.js';

const harfBuzz = lazy(async () => {
  const library = await import('harfbuzzjs');
  return { library, buffer: new library.Buffer() };
});

/** Lengths are in type sizes; `dy` runs up. */
export interface Glyph {
  id: number;
  advance: number;
  dx: number;
  dy: number;
  /** Where its characters start in the text that was shaped. */
  cluster: number;
}

const MOST_GLYPHS_REMEMBERED = 20_000;
let fontsOpened = 0;

/** One face of a font file. */
export class Font {
  readonly id = fontsOpened++;
  readonly bytes: Buffer;
  readonly unitsPerEm: number;
  private readonly font: HarfBuzz.Font;
  private readonly characters: Set<number>;
  private readonly shaped = new Cache<string, Glyph[]>(MOST_GLYPHS_REMEMBERED, (glyphs) => glyphs.length + 1);

  constructor(
    path: string,
    /** Its place in a collection. */
    readonly index = 0,
    readonly italic = false,
  ) {
    const { library } = harfBuzz();
    this.bytes = readFileSync(path);
    const face = new library.Face(new library.Blob(this.bytes), index);
    this.font = new library.Font(face);
    this.unitsPerEm = face.upem;
    this.characters = new Set(face.collectUnicodes());
  }

  has(codePoint: number): boolean {
    return this.characters.has(codePoint);
  }

  outline(glyph: number): PathCommand[] {
    return this.font.glyphToJson(glyph);
  }

  /** In type sizes, without kerning. */
  advance(glyph: number): number {
    return this.font.glyphHAdvance(glyph) / this.unitsPerEm;
  }

  /** The glyphs from left to right. `before` and `after` are the neighbours that letters may join. */
  shape(text: string, rightToLeft: boolean, before = '', after = ''): Glyph[] {
    return this.shaped.get(`${rightToLeft ? 'r' : 'l'}${before}\n${text}\n${after}`, () => {
      const { library, buffer } = harfBuzz();
      buffer.clearContents();
      buffer.addText(before + text + after, before.length, text.length);
      buffer.setDirection(rightToLeft ? library.Direction.RTL : library.Direction.LTR);
      buffer.guessSegmentProperties();
      library.shape(this.font, buffer);
      const positions = buffer.getGlyphPositions();
      return buffer.getGlyphInfos().map(({ codepoint, cluster }, i) => ({
        id: codepoint,
        advance: positions[i]!.xAdvance / this.unitsPerEm,
        dx: positions[i]!.xOffset / this.unitsPerEm,
        dy: positions[i]!.yOffset / this.unitsPerEm,
        cluster: cluster - before.length,
      }));
    });
  }
}
