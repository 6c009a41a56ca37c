// Bundles the Print Manager.
import { copyFileSync } from 'node:fs';
import { build } from 'esbuild';

await build({
  entryPoints: { manager: 'editor-theme/manager/main.tsx' },
  outdir: 'dist/manager',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
copyFileSync('editor-theme/manager/index.html', 'dist/manager/index.html');
copyFileSync('editor-theme/theme/files/logo.svg', 'dist/manager/logo.svg');
