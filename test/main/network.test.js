import assert from 'node:assert/strict';
import { startServer } from '../support/server.js';
import { makeWorkspace } from '../support/workspace.js';

// Reports each listening socket, and stops each outgoing one before it is made.
const WATCH = `
  import net from 'node:net';
  const { listen } = net.Server.prototype;
  net.Server.prototype.listen = function (...given) {
    this.once('listening', () => console.log('LISTENS', this.address().address));
    return listen.apply(this, given);
  };
  net.Socket.prototype.connect = function (...given) {
    console.log('CONNECTS', JSON.stringify(given));
    return this;
  };`;

describe('a new workspace', () => {
  for (const editor of [true, false]) {
    it(`listens on 127.0.0.1 alone and connects to nothing, ${editor ? 'with' : 'without'} the editor`, async () => {
      const nodeArgs = ['--import', `data:text/javascript,${encodeURIComponent(WATCH)}`];
      const server = await startServer(await makeWorkspace(), { editor, nodeArgs });
      await server.post('/print?wait=30', { label: 'item', variables: { Name: 'Bolt', Sku: '1' } });
      if (editor) assert.equal((await server.request('GET', '/settings')).body.telemetryEnabled, false);
      await server.stop();
      assert.deepEqual([...new Set(server.log.match(/(LISTENS|CONNECTS) .*/g))], ['LISTENS 127.0.0.1']);
    });
  }
});
