// A label keeps its message until it is rendered only where a Catch could want it.
import assert from 'node:assert/strict';
import { flow, functionNode as fn, node, subflow } from '../support/flows.js';
import { sinkPrinter } from '../support/printer.js';
import { startServer } from '../support/server.js';
import { makeWorkspace } from '../support/workspace.js';
import { http, LABELS, print, rows } from './parts.js';

const catchAll = () => node('catch', {}, fn('node.warn(`caught lot ${msg.payload.Lot}`);'));

describe('the message of a record that fails to render', () => {
  for (const place of ['tab', 'subflow']) {
    it(`reaches a Catch in the ${place}, from a Print Label in a subflow`, async () => {
      const inner = subflow(print(), undefined, ...(place === 'subflow' ? [catchAll()] : []));
      const flows = flow(
        http('rows', rows(node(inner.type))),
        inner.nodes,
        place === 'tab' ? catchAll() : [],
      );
      const printers = { Dock: (await sinkPrinter()).url };
      const server = await startServer(await makeWorkspace({ flows, printers, labels: LABELS }));
      try {
        assert.equal((await server.post('/rows', 'Sku,Lot\n1,A\n€,B\n3,C')).status, 422);
        await server.logged(/caught lot B/);
      } finally {
        await server.kill();
      }
    });
  }
});
