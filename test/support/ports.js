import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

/**
 * A TCP port that nothing listens on, below those that the system hands out. The UDP port of the same number is
 * held until the process ends, so that no other test is given it while its server is down.
 */
export async function freePort() {
  for (;;) {
    const port = randomInt(10_000, 32_000);
    const [reservation, server] = [createSocket('udp4'), createServer()];
    try {
      await once(reservation.bind(port, '127.0.0.1'), 'listening');
      await once(server.listen(port, '127.0.0.1'), 'listening');
    } catch {
      reservation.close();
      continue;
    }
    reservation.unref();
    await once(server.close(), 'close');
    return port;
  }
}
