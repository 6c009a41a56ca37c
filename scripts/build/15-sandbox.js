// An isolate cannot import, so each language is bundled into one script.
import { build } from 'esbuild';

await build({
  entryPoints: ['runtime/script/sandbox/vbscript.ts', 'runtime/script/sandbox/javascript.ts'],
  outdir: 'dist/runtime/script/sandbox',
  entryNames: '[name].bundle',
  bundle: true,
  format: 'iife',
  globalName: 'guest',
  target: 'es2023',
  logLevel: 'warning',
});
