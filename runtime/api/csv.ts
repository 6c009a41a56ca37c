import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { ignore } from '../base/async.js';
import type { Page } from '../jobs/history/conditions.js';

export type Cell = string | number | null | undefined;

const PLAIN_NUMBER = /^[-+]?\d+([.,]\d+)?$/;
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

/** Every text is quoted: where a spreadsheet splits at `;`, a bare one could begin a formula in its middle. */
function cellText(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const safe = FORMULA.test(cell) && !PLAIN_NUMBER.test(cell) ? `'${cell}` : cell;
  return `"${safe.replaceAll('"', '""')}"`;
}

const lineOf = (cells: Cell[]): string => `${cells.map(cellText).join(',')}\r\n`;

export async function* pagesOf<Item>(read: (cursor?: string) => Promise<Page<Item>>): AsyncGenerator<Item[]> {
  for (let cursor: string | null | undefined; cursor !== null;) {
    const page: Page<Item> = await read(cursor);
    yield page.items;
    cursor = page.next;
  }
}

/** Streams a whole list as a download. The byte-order mark makes Excel read it as UTF-8. */
export async function sendCsv<Item>(
  response: ServerResponse,
  name: string,
  columns: [title: string, cell: (item: Item) => Cell][],
  pages: AsyncIterable<Item[]>,
): Promise<void> {
  response.writeHead(200, {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${name}-${new Date().toISOString().slice(0, 10)}.csv"`,
  });
  async function* text(): AsyncGenerator<string> {
    yield `\ufeff${lineOf(columns.map(([title]) => title))}`;
    for await (const items of pages)
      yield items.map((item) => lineOf(columns.map(([, cell]) => cell(item)))).join('');
  }
  // A failure cuts the connection, so that a part is never taken for the whole.
  await pipeline(text, response).catch(ignore);
}
