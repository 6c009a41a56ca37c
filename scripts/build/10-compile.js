// Compiles the source file for file, so that dist/ has the same layout.
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

await build({
  entryPoints: ['nodes/**/*.ts', 'runtime/**/*.ts'],
  outbase: '.',
  outdir: 'dist',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  sourcemap: true,
  sourcesContent: false,
  logLevel: 'warning',
});

// Node-RED loads CommonJS, and waits for the promise that a node set returns.
writeFileSync(
  'dist/labelwire.cjs',
  "module.exports = (RED) => import('./nodes/kit/register.js').then((kit) => kit.register(RED));\n",
);
if (existsSync('dist/runtime/host/cli.js')) chmodSync('dist/runtime/host/cli.js', 0o755);
