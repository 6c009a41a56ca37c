// A SOAP service for the WSDL that the example ships, served by the soap package's own server.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { listen } from 'soap';
import { ROOT } from '../support/workspace.js';

const WSDL = join(ROOT, 'flows/example-files/ask-other-systems/stock.wsdl');

export async function stockService() {
  const requests = [];
  const server = createServer((request, response) => {
    if (request.url !== '/silent') response.writeHead(401).end('Who are you?');
  }).unref();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  function GetItem(request, _done, _headers, { headers }) {
    requests.push({ ...request, authorization: headers.authorization });
    if (request.sku === 'none')
      throw { Fault: { faultcode: 'soap:Client', faultstring: 'No such item.', statusCode: 500 } };
    return { item: { name: `Item ${request.sku}`, price: '0012.50', gtin: '00614141000043' } };
  }
  const wsdl = readFileSync(WSDL, 'utf8').replace('http://127.0.0.1:8099', origin);
  await new Promise((ready) => listen(server, '/stock', { Stock: { StockPort: { GetItem } } }, wsdl, ready));
  return { origin, url: `${origin}/stock`, requests, close: () => server.close().closeAllConnections() };
}
