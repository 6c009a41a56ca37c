// Bundles the editor, and writes each node's registration, dialog and help from its declaration.
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { marked } from 'marked';
import { describe, inPaletteOrder } from '#nodes/editor/describe';
import { defaultOf, explain, inputsOf, outputsOf, settingsIn } from '#nodes/editor/reference';
import { loadDefinitions } from '#nodes/kit/catalogue';

const BROWSER = { bundle: true, minify: true, target: 'es2022', logLevel: 'warning' };

// Declarations write `<field name="x">` as text, never as markup.
marked.use({ renderer: { html: ({ text }) => text.replaceAll('<', '&lt;') } });

function bundleEditor() {
  const parts = readdirSync('editor-theme/parts').filter((name) => /\.tsx?$/.test(name));
  const contents = [
    "import { startEditor } from './frame/editor.ts';",
    ...parts.map((name, i) => `import part${i} from './parts/${name}';`),
    `export const start = (nodes) => startEditor(nodes, [${parts.map((_, i) => `part${i}`)}]);`,
  ].join('\n');
  return build({
    ...BROWSER,
    stdin: { contents, resolveDir: 'editor-theme' },
    tsconfig: 'editor-theme/tsconfig.json',
    format: 'esm',
    splitting: true,
    outdir: 'resources/editor',
    entryNames: 'editor-[hash]',
    chunkNames: '[name]-[hash]',
    loader: { '.svg': 'dataurl', '.png': 'dataurl' },
    metafile: true,
  });
}

async function inlineScript(entry, globalName) {
  const { outputFiles } = await build({ ...BROWSER, entryPoints: [entry], globalName, write: false });
  return outputFiles[0].text;
}

function helpOf(node, details) {
  const list = (heading, entries) => {
    const items = entries.map(
      ({ name, note, text }) =>
        `<dt>${name} <span class="property-type">${note}</span></dt><dd>${marked.parseInline(text)}</dd>`,
    );
    return items.length ? `<h3>${heading}</h3><dl class="message-properties">${items.join('')}</dl>` : '';
  };
  const settings = settingsIn(node.fields).map(([key, field]) => {
    const fallback = defaultOf(field);
    const ending = fallback === 'required' ? ' Required.' : fallback && ` Default: ${fallback}.`;
    return { name: field.title, note: key, text: explain(field) + ending };
  });
  return [
    marked.parse(node.summary),
    list('Inputs', inputsOf(node)),
    list('Outputs', outputsOf(node)),
    details ? `<h3>Details</h3><div class="lw-reference">${marked.parse(details)}</div>` : '',
    list('Settings', settings),
  ].join('');
}

/** Node-RED itself fills and reads credentials and config pickers, so they must be there before the form is. */
function templateOf({ role, fields }) {
  const prefix = role === 'config' ? 'node-config-input' : 'node-input';
  const native = Object.entries(fields)
    .filter(([, field]) => field.secret || field.configType)
    .map(([name, { secret, kind }]) => {
      const id = `id="${prefix}-${name}"`;
      const input =
        kind === 'code'
          ? `<textarea ${id} rows="4"></textarea>`
          : `<input ${id} type="${secret ? 'password' : 'text'}" style="width: 100%">`;
      return `<div data-native="${name}">${input}</div>`;
    });
  return `<div class="lw lw-dialog" style="min-width: 560px"></div><div hidden>${native.join('')}</div>`;
}

function withHtmlHelp(fields) {
  return Object.fromEntries(
    Object.entries(fields).map(([name, field]) => [
      name,
      {
        ...field,
        help: marked.parseInline(field.help),
        columns: field.columns && withHtmlHelp(field.columns),
      },
    ]),
  );
}

const [definitions, bundle, registration, scheme] = await Promise.all([
  loadDefinitions().then(inPaletteOrder),
  bundleEditor(),
  inlineScript('editor-theme/frame/registration.ts', 'registration'),
  inlineScript('editor-theme/theme/plugin.ts'),
]);

const nodes = definitions.map(describe);
const [script, { cssBundle }] = Object.entries(bundle.metafile.outputs).find(
  ([, { entryPoint }]) => entryPoint === '<stdin>',
);
const files = { script: script.replace('resources/', ''), styles: cssBundle.replace('resources/', '') };
const data = [nodes.map((node) => ({ ...node, fields: withHtmlHelp(node.fields) })), files];
const json = JSON.stringify(data).replaceAll('<', '\\u003c');

writeFileSync(
  'dist/labelwire.html',
  [
    `<script type="text/javascript">(() => {${registration}registration.register(...${json});})();</script>`,
    ...nodes.flatMap((node, i) => [
      `<script type="text/html" data-template-name="${node.type}">${templateOf(node)}</script>`,
      `<script type="text/html" data-help-name="${node.type}">${helpOf(node, definitions[i].details)}</script>`,
    ]),
  ].join('\n'),
);

writeFileSync('dist/labelwire-editor.html', `<script type="text/javascript">${scheme}</script>\n`);
writeFileSync(
  'dist/labelwire-editor.cjs',
  "module.exports = (RED) => import('./nodes/editor/theme.js').then((theme) => theme.registerTheme(RED));\n",
);
cpSync('editor-theme/theme/files', 'resources/theme', { recursive: true });
