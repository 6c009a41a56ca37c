import { packagePath } from '../../runtime/base/package.js';
import { CATEGORIES } from './categories.js';

const THEME = 'labelwire';
const file = (name: string): string => packagePath('resources', 'theme', name);

/** Node-RED's `editorTheme` setting, for `labelwire start`. */
export const EDITOR_THEME = {
  theme: THEME,
  page: {
    title: 'Labelwire',
    favicon: file('logo.svg'),
    tabicon: { icon: file('logo.svg'), colour: '#0f766e' },
  },
  header: { title: 'Labelwire', image: file('logo.svg') },
  login: { image: file('logo.svg') },
  // With no catalogue, the editor loads nothing from the internet.
  palette: { categories: Object.values(CATEGORIES), catalogues: [] },
  projects: { enabled: false },
  tours: false,
};

/** Any Node-RED can take the colours, with `editorTheme: { theme: 'labelwire' }`. */
export function registerTheme(red: { plugins: { registerPlugin(id: string, plugin: object): void } }): void {
  red.plugins.registerPlugin(THEME, { type: 'node-red-theme', css: 'resources/theme/labelwire.css' });
}
