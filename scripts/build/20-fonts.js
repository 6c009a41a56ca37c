// Copies the built-in fonts, with their licences, so that the package needs none of the font packages.
import { copyFileSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const FAMILIES = {
  'roboto-condensed': 'RobotoCondensed',
  'noto-sans-arabic': 'NotoSansArabic',
  'noto-sans-hebrew': 'NotoSansHebrew',
  'noto-sans-thai': 'NotoSansThai',
};
const WEIGHTS = { Regular: '400Regular', Bold: '700Bold' };

mkdirSync('dist/fonts', { recursive: true });
for (const [name, family] of Object.entries(FAMILIES)) {
  const folder = dirname(createRequire(import.meta.url).resolve(`@expo-google-fonts/${name}/package.json`));
  copyFileSync(join(folder, 'LICENSE_FONT'), `dist/fonts/${family}-LICENSE.txt`);
  for (const [style, weight] of Object.entries(WEIGHTS)) {
    copyFileSync(join(folder, weight, `${family}_${weight}.ttf`), `dist/fonts/${family}-${style}.ttf`);
  }
}
