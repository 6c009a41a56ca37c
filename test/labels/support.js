import assert from 'node:assert/strict';
import { Variables } from '#runtime/base/variables';
import { previewCounters } from '#runtime/jobs/counters';
import { Workspace } from '#runtime/workspace/workspace';
import { TestWorkspace } from '../support/workspace.js';

export const labelWith = (variables, more = {}) => ({
  width: 60,
  height: 30,
  variables,
  elements: [],
  ...more,
});

/** A workspace with only these files. `problems` has what it has reported. */
export function bareWorkspace(files = {}) {
  const folder = new TestWorkspace();
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  const problems = [];
  const report = (message) => problems.push(message);
  const workspace = new Workspace(folder.folder, { info() {}, warn: report, error: report });
  const compile = (variables, more) =>
    workspace.labels.compile('test', JSON.stringify(labelWith(variables, more)));
  return { folder, workspace, labels: workspace.labels, problems, compile };
}

export function runOf(values = {}, more = {}) {
  return {
    values: Variables.of({ ...values }).get,
    internal: () => undefined,
    quantity: 1,
    copies: 1,
    sets: 1,
    ...more,
  };
}

/** The variables of each physical label of one print. */
export async function printed(
  label,
  values,
  { counters = previewCounters(undefined, { settings: { counters: {} } }), ...run } = {},
) {
  const labels = [];
  await label.expand(runOf(values, run), counters, (row) => {
    const variables = Object.fromEntries(label.names.map((name, i) => [name, row.values[i]]));
    labels.push(...Array(row.copies).fill(variables));
  });
  return labels;
}

export const column = (labels, name) => labels.map((variables) => variables[name]);

export async function refused(work, code, message = /./) {
  await assert.rejects(async () => work(), { code, message });
}
