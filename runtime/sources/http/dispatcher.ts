import type { IncomingMessage, RequestListener, Server, ServerResponse } from 'node:http';
import { LabelwireError } from '../../base/errors.js';
import { sendProblem } from './answers.js';

export type Handler = (request: IncomingMessage, response: ServerResponse, url: URL) => void | Promise<void>;

/** Looks at each request before anything else does, and gives true where it has answered it. */
export type Guard = (
  request: IncomingMessage,
  response: ServerResponse,
  url: URL,
) => boolean | Promise<boolean>;

/** Stands ahead of Node-RED's apps, which would parse a body before any route saw its bytes. */
export class Dispatcher {
  readonly guards: Guard[] = [];
  private readonly exact = new Map<string, Handler>();
  private readonly prefixes = new Map<string, Handler>();

  /** A path that ends in `/*` takes all below it. Gives the function that removes the route. */
  add(path: string, handler: Handler): () => void {
    const [table, key] = path.endsWith('/*') ? [this.prefixes, path.slice(0, -1)] : [this.exact, tidy(path)];
    if (table.has(key)) throw new LabelwireError('path-taken', `Another trigger has the path ${path}.`);
    table.set(key, handler);
    return () => void table.delete(key);
  }

  /** Requests for other paths go on to the listeners that the server has now. */
  attach(server: Server): void {
    const others = server.listeners('request') as RequestListener[];
    server.removeAllListeners('request');
    server.on('request', (request, response) => {
      const passOn = (): void => {
        if (others.length === 0) throw new LabelwireError('not-found', `Nothing is at ${request.url}.`);
        for (const listener of others) listener.call(server, request, response);
      };
      this.dispatch(request, response, passOn).catch((error: unknown) => sendProblem(response, error));
    });
  }

  private async dispatch(
    request: IncomingMessage,
    response: ServerResponse,
    passOn: () => void,
  ): Promise<void> {
    const url = URL.parse(request.url?.startsWith('/') ? `http://host${request.url}` : (request.url ?? ''));
    if (!url) throw new LabelwireError('request-invalid', 'The request has no valid path.');
    for (const guard of this.guards) if (await guard(request, response, url)) return;
    const handler = this.exact.get(tidy(url.pathname)) ?? this.longestPrefix(`${url.pathname}/`);
    return handler ? handler(request, response, url) : passOn();
  }

  private longestPrefix(path: string): Handler | undefined {
    let longest = '';
    for (const prefix of this.prefixes.keys())
      if (path.startsWith(prefix) && prefix.length > longest.length) longest = prefix;
    return this.prefixes.get(longest);
  }
}

function tidy(path: string): string {
  return path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path;
}
