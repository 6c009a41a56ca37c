import { createServer, type Socket } from 'node:net';
import { ignore } from '../../base/async.js';
import { LabelwireError, messageOf } from '../../base/errors.js';
import type { Intake, Listener } from '../intake.js';
import { bind, senderOf } from '../ports.js';
import { mostInMemory } from '../too-large.js';
import { addressRules } from './address-rules.js';
import { Connection, type Protocol } from './connection.js';

export interface ServerSettings {
  host: string;
  port: number;
  allow?: string[];
  deny?: string[];
  /** Seconds. */
  idleTimeout: number;
}

const MOST_CONNECTIONS = 1000;
const BYTES_BETWEEN_COUNTS = 1024 * 1024;

/** `protocolFor` is given each client's address. */
export async function listenForClients(
  { host, port, allow, deny, idleTimeout }: ServerSettings,
  intake: Intake,
  protocolFor: (address: string) => Protocol | Promise<Protocol>,
): Promise<Listener> {
  const admits = addressRules(allow, deny);
  const connections = new Set<Connection>();
  let uncounted = 0;

  function boundMemory(bytes: Buffer): void {
    if ((uncounted += bytes.length) < BYTES_BETWEEN_COUNTS) return;
    uncounted = 0;
    const readers = [...connections].map(({ reader }) => reader);
    const most = mostInMemory(intake.workspace.limits.inputBytes);
    if (readers.reduce((sum, { size }) => sum + size, 0) <= most) return;
    readers
      .reduce((largest, reader) => (reader.size > largest.size ? reader : largest))
      .abandon(
        new LabelwireError(
          'limit-input',
          `The unfinished messages of all senders were more than ${most} bytes, and this was the largest.`,
        ),
      );
  }

  async function admit(socket: Socket): Promise<void> {
    const address = senderOf(socket);
    if (!admits(address))
      throw new LabelwireError('address-denied', 'The allow and deny lists do not admit it.');
    const protocol = await protocolFor(address);
    if (!server.listening || socket.destroyed) return void socket.destroy();
    const connection = new Connection(socket, protocol, intake, idleTimeout);
    connections.add(connection);
    socket.on('data', boundMemory).on('close', () => connections.delete(connection));
  }

  const server = createServer({ allowHalfOpen: true, pauseOnConnect: true }, (socket) => {
    admit(socket.on('error', ignore)).catch((error: unknown) => {
      intake.warn(`A connection from ${senderOf(socket)} was refused. ${messageOf(error)}`);
      socket.destroy();
    });
  });
  server.maxConnections = MOST_CONNECTIONS;
  server.on('drop', () => intake.warn(`A connection was refused, as ${MOST_CONNECTIONS} are open.`));
  const address = await bind(server, host, port);
  server.on('error', (error) => intake.warn(messageOf(error)));
  return {
    address,
    close() {
      server.close();
      for (const connection of connections) connection.close();
    },
  };
}
