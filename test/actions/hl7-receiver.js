import { once } from 'node:events';
import { createServer } from 'node:net';

/** An MLLP listener. `acknowledge` gives the MSA segment for a message, or nothing to stay silent. */
export async function hl7Receiver(acknowledge = (_text, id) => `MSA|AA|${id}`) {
  const messages = [];
  const server = createServer((socket) => {
    let received = '';
    socket.setEncoding('latin1').on('error', () => {});
    socket.on('data', (piece) => {
      received += piece;
      if (!received.endsWith('\x1c\r')) return;
      const text = received.slice(1, -2);
      messages.push(text);
      const segment = acknowledge(text, text.split('|')[9]);
      if (segment) socket.write(`\x0bMSH|^~\\&|LIS||||20260101||ACK|1|P|2.5\r${segment}\r\x1c\r`);
    });
  }).unref();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port, messages, close: () => server.close() };
}
