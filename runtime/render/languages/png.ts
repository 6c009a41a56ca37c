import { encodePng } from '../raster/png.js';
import { paintPage } from '../raster/paint.js';
import { Units } from '../units.js';
import type { Setup, Writer } from './language.js';

export default function png({ target }: Setup): Writer {
  const units = new Units();
  return {
    write({ page, times }) {
      const picture = encodePng(paintPage(page), target.dpi);
      // A picture cannot say how often to print it.
      for (let copy = 0; copy < times; copy++) units.add(picture, 1);
    },
    finish: () => units.finish(),
  };
}
