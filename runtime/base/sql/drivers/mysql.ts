import type { Socket } from 'node:net';
import mysql, { type FieldPacket, type ResultSetHeader } from 'mysql2';
import {
  plainText,
  singlePrecisionText,
  type Answer,
  type Connection,
  type ConnectOptions,
} from '../driver.js';

function textOf(value: unknown, { columnType }: FieldPacket): string | null {
  if (columnType === mysql.Types.BIT && Buffer.isBuffer(value))
    return String(BigInt(`0x0${value.toString('hex')}`));
  if (columnType === mysql.Types.FLOAT && typeof value === 'number')
    return singlePrecisionText(Math.fround(value));
  return plainText(value);
}

function answerOf(result: unknown, fields: FieldPacket[] | FieldPacket[][] | undefined): Answer {
  if (!fields) return { columns: [], rows: [], changed: (result as ResultSetHeader).affectedRows };
  // A procedure answers with a list of results.
  if (Array.isArray(fields[0])) return answerOf((result as unknown[])[0], fields[0]);
  const columns = fields as FieldPacket[];
  return {
    columns: columns.map(({ name }) => name),
    rows: (result as unknown[][]).map((row) => row.map((value, i) => textOf(value, columns[i]!))),
    changed: 0,
  };
}

export async function connect(url: URL, { milliseconds, readOnly }: ConnectOptions): Promise<Connection> {
  const base = mysql.createConnection({
    uri: url.href,
    connectTimeout: milliseconds,
    charset: 'utf8mb4',
    dateStrings: true,
    jsonStrings: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
    rowsAsArray: true,
    maxPreparedStatements: 100,
    flags: ['-LOCAL_FILES'],
  });
  let usable = true;
  let busy = false;
  const broken = (): void => void (usable = false);
  base.on('error', broken).on('end', broken);
  const client = base.promise();
  try {
    await client.query(readOnly ? 'SET SESSION TRANSACTION READ ONLY' : 'SELECT 1');
  } catch (error) {
    base.destroy();
    throw error;
  }
  const socket = (): Socket => (base as unknown as { stream: Socket }).stream;
  return {
    get usable() {
      return usable;
    },
    async run(text, values) {
      busy = true;
      try {
        // `query` would write values into the text; `execute` sends them apart.
        const [result, fields] = await (values.length ? client.execute(text, values) : client.query(text));
        return answerOf(result, fields);
      } catch (error) {
        if ((error as { fatal?: boolean }).fatal) broken();
        throw error;
      } finally {
        busy = false;
      }
    },
    control: (step) => client.query(step),
    keepProcessAlive: (keep) => void (keep ? socket().ref() : socket().unref()),
    close: () => void (usable && !busy ? base.end(broken) : socket().destroy()),
  };
}
