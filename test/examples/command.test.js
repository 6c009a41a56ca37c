import assert from 'node:assert/strict';
import { labelwire } from '../support/cli.js';
import { TestWorkspace } from '../support/workspace.js';

describe('labelwire example', function () {
  this.timeout(120_000);

  it('lists the examples', async () =>
    assert.match((await labelwire(['example'])).stdout, /^Catch-weight meat +One priced label/m));

  it('copies one into a new workspace, ready to run, and overwrites nothing', async () => {
    const workspace = new TestWorkspace();
    const here = ['--workspace', workspace.folder, '--json'];
    const own = 'Ward,Printer\n4b,virtual\n';
    workspace.write('ward-printers.csv', own);
    const [{ flow }] = (await labelwire(['example', 'specimen tubes', ...here])).json();
    assert.equal(workspace.read('ward-printers.csv'), own);
    const order = workspace.path('samples/lab-order.hl7');
    const preview = await labelwire(['preview', 'tubes', order, '--flows', workspace.path(flow), ...here]);
    assert.deepEqual(
      preview.json().map(({ variables }) => variables.Tube),
      ['EDTA', 'SST'],
    );
  });

  it('names the choices where several match', async () => {
    const { status, stderr } = await labelwire(['example', 'ask', '--workspace', new TestWorkspace().folder]);
    assert.equal(status, 1);
    assert.match(stderr, /Ask a serial scale, Ask other systems/);
  });
});
