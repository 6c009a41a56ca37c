import { Agent, request } from 'node:http';

/** Gives a function that posts one label to /print on a kept connection, and resolves at the answer. */
export function senderTo({ url, bodyOf }) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1, noDelay: true });
  const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } };
  return (number) =>
    new Promise((resolve, reject) => {
      const answered = (response) =>
        response
          .resume()
          .on('end', () =>
            response.statusCode < 300
              ? resolve()
              : reject(new Error(`The answer was ${response.statusCode}.`)),
          );
      request(`${url}/print`, options, answered).on('error', reject).end(bodyOf(number));
    });
}

/** Sends `count` one-label requests on 32 connections, spread over the targets. */
export async function flood(targets, count) {
  const { default: autocannon } = await import('autocannon');
  const result = await autocannon({
    url: targets.map(({ url }) => `${url}/print`),
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: targets[0].bodyOf(1),
    connections: Math.ceil(32 / targets.length) * targets.length,
    amount: count,
    timeout: 60,
    sampleInt: 20,
  });
  if (result['2xx'] !== count) throw new Error(`${result['2xx']} of ${count} requests were taken.`);
}
