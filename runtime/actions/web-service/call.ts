import { LabelwireError, quote } from '../../base/errors.js';
import { didYouMean } from '../../base/names.js';
import type { Workspace } from '../../workspace/workspace.js';
import { byOwnName, readAnswer, valueAt, type Leaf } from './answer.js';
import { exchange } from './http.js';
import { WebService } from './wsdl.js';

/** The WSDL is read once for each such object. */
export interface Connection {
  wsdl: string;
  endpoint?: string;
  soap?: '1.1' | '1.2';
  user?: string;
  password?: string;
  timeout: number;
}

export interface Request {
  operation: string;
  given: [path: string, value: string][];
  /** Empty: every value, under its own name. */
  wanted: { name: string; variable: string }[];
  signal: AbortSignal;
}

const services = new WeakMap<Connection, Promise<WebService>>();

export function serviceOf(connection: Connection, { folders, limits }: Workspace): Promise<WebService> {
  if (!services.has(connection)) {
    const access = { ...connection, mostBytes: limits.inputBytes };
    const opening = WebService.open(connection.wsdl.trim(), folders, access, connection.soap === '1.2');
    services.set(connection, opening);
    opening.catch(() => services.delete(connection));
  }
  return services.get(connection)!;
}

export async function callService(
  connection: Connection,
  { operation: name, given, wanted, signal }: Request,
  workspace: Workspace,
): Promise<{ fault?: string; values: [variable: string, value: string | undefined][] }> {
  const service = await serviceOf(connection, workspace);
  const operation = service.find(name);
  const envelope = service.envelope(operation, given);
  const url = connection.endpoint ?? envelope.url;
  const access = { ...connection, mostBytes: workspace.limits.inputBytes, signal };
  const { fault, leaves } = await readAnswer(url, await exchange(url, access, envelope));
  if (fault) return { fault, values: [] };
  if (wanted.length === 0) return { values: byOwnName(leaves) };

  const described = operation.outputs.map((path): Leaf => [path, '']);
  const unknown = wanted.find(({ name: path }) => valueAt([...leaves, ...described], path) === undefined);
  if (unknown) {
    const hint =
      didYouMean(unknown.name, operation.outputs) ||
      ` It gives ${operation.outputs.slice(0, 20).join(', ')}.`;
    throw new LabelwireError(
      'setting-invalid',
      `${operation.name} has no result ${quote(unknown.name)}.${hint}`,
    );
  }
  return { values: wanted.map(({ name: path, variable }) => [variable, valueAt(leaves, path)]) };
}
