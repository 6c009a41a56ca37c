// Rendering alone, through the engine's threads: a PDF batch, and whole labels as PNG.
import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { labelsPerChunk } from '#runtime/render/chunking';
import { Engine } from '#runtime/render/engine';
import { withPdf } from '#runtime/render/finished/pdf-pages';
import { taskOf } from '../../render/support.js';
import { compared, figure, inTurn, timed } from '../measure.js';
import { glabelsDocument, labelFile, pdfmeTemplate, records } from '../shipping-label.js';

const UNIT = 'labels/s';
const RASTER_GOAL = 1000;
const WARM_UP = 300;

const pagesIn = (pdf) => withPdf(pdf, ({ count }) => count);

async function labelwire(language, threads, count) {
  const engine = new Engine({ name: 'bench', threads });
  const { label, target } = taskOf(labelFile, { language });
  const renderAll = async (all, size) => {
    const chunks = Array.from({ length: Math.ceil(all.length / size) }, (_, i) =>
      all.slice(i * size, (i + 1) * size),
    );
    const results = await Promise.all(
      chunks.map((chunk) => engine.render(taskOf(labelFile, { language, records: chunk }))),
    );
    assert.equal(
      results.flatMap(({ counts }) => counts).reduce((sum, labels) => sum + labels),
      all.length,
    );
  };
  try {
    const all = records(count + WARM_UP * threads);
    await renderAll(all.splice(count), WARM_UP);
    return count / (await timed(() => renderAll(all, labelsPerChunk(label, target, {}, 0))));
  } finally {
    await engine.close();
  }
}

async function pdfme(count) {
  const [{ generate }, { text, barcodes }] = await Promise.all([
    import('@pdfme/generator'),
    import('@pdfme/schemas'),
  ]);
  const plugins = { text, code128: barcodes.code128, qrcode: barcodes.qrcode };
  const run = (inputs) => generate({ template: pdfmeTemplate, inputs, plugins });
  const all = records(count + 20);
  await run(all.splice(count));
  let pdf;
  const seconds = await timed(async () => (pdf = await run(all)));
  assert.equal(await pagesIn(pdf), count);
  return count / seconds;
}

/** Without its start-up, as the others: the time for one label is taken off. */
async function glabels(count) {
  const folder = await mkdtemp(join(tmpdir(), 'labelwire-bench-'));
  const run = async (all) => {
    const lines = [Object.keys(all[0]), ...all.map(Object.values)].map((cells) => `"${cells.join('","')}"\n`);
    await writeFile(join(folder, 'data.csv'), lines.join(''));
    return timed(() =>
      promisify(execFile)('glabels-3-batch', ['-o', 'out.pdf', 'label.glabels'], { cwd: folder }),
    );
  };
  try {
    await writeFile(join(folder, 'label.glabels'), glabelsDocument(join(folder, 'data.csv')));
    const startUp = Math.min(await run(records(1)), await run(records(1)));
    const seconds = await run(records(count + 1));
    assert.equal(await pagesIn(await readFile(join(folder, 'out.pdf'))), count + 1);
    return count / (seconds - startUp);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export default async function ({ rounds, quick }) {
  const count = quick ? 400 : 4000;
  const hasGlabels = spawnSync('glabels-3-batch', ['--help']).status === 0;
  const rates = await inTurn(rounds, {
    pdf: () => labelwire('pdf', 1, count),
    pdfme: () => pdfme(count / 10),
    one: () => labelwire('png', 1, count),
    two: () => labelwire('png', 2, count * 2),
    ...(hasGlabels && { glabels: () => glabels(count / 10) }),
  });
  const againstGlabels = (what, ours) =>
    hasGlabels
      ? compared(`${what}, against glabels-3-batch to PDF`, UNIT, ours, rates.glabels)
      : { what, ours: figure(ours, UNIT), peer: 'glabels-3-batch is not installed' };
  return [
    compared('PDF batch on one thread, against @pdfme/generator', UNIT, rates.pdf, rates.pdfme, {
      atLeast: 10,
    }),
    againstGlabels('PDF batch on one thread', rates.pdf),
    {
      ...againstGlabels('Whole-label raster (PNG, 203 dpi) on one thread', rates.one),
      goal: `at least ${figure(RASTER_GOAL, UNIT)}`,
      met: rates.one >= RASTER_GOAL,
    },
    compared('Whole-label raster, two threads against one', UNIT, rates.two, rates.one, { atLeast: 1.6 }),
  ];
}
