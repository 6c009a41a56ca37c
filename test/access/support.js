import { request } from 'node:http';
import { readFileSync } from 'node:fs';

export const PASSWORD = 'correct horse';

export const bearer = (token) => ({ authorization: `Bearer ${token}` });
export const basic = (name, password) => ({ authorization: `Basic ${btoa(`${name}:${password}`)}` });

/** The headers with which commands reach the server. */
export function asCommand({ workspace }) {
  return bearer(JSON.parse(readFileSync(workspace.path('data/server.json'), 'utf8')).token);
}

/** Adds the user, and gives the headers of an API token of theirs. */
export async function addUser(server, name, rights) {
  const added = await server.api('POST', '/users', { name, ...rights }, asCommand(server));
  if (added.status !== 201) throw new Error(added.text);
  return bearer((await server.api('POST', `/users/${name}/tokens`, {}, asCommand(server))).body.token);
}

/** With the path and the headers just as they are given, which fetch would not allow. Gives the status and the socket. */
export function rawRequest(server, path, headers = {}, method = 'GET') {
  const { hostname, port } = new URL(server.url);
  return new Promise((resolve, reject) => {
    const answer = (response, socket = response.socket) => {
      resolve({
        status: response.statusCode,
        headers: response.headers,
        socket: socket.resume().on('error', () => {}),
      });
      response.resume().on('error', () => {});
    };
    request({ hostname, port, path, method, headers, agent: false })
      .on('response', answer)
      .on('upgrade', answer)
      .on('error', reject)
      .end();
  });
}

export const WEBSOCKET = {
  connection: 'upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': btoa('sixteen bytes ok'),
};

/** Gathers the server-sent events of /stream, by name. */
export async function openStream(server, headers) {
  const response = await fetch(`${server.url}/labelwire/api/stream`, { headers });
  const stream = { text: '', ended: false };
  stream.items = (name) =>
    [...stream.text.matchAll(/^event: (\w+)\ndata: (.*)\n/gm)].flatMap(([, event, data]) =>
      event === name ? JSON.parse(data) : [],
    );
  const sink = new WritableStream({ write: (text) => void (stream.text += text) });
  const end = () => (stream.ended = true);
  response.body.pipeThrough(new TextDecoderStream()).pipeTo(sink).then(end, end);
  return stream;
}
