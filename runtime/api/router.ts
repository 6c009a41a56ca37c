import type { IncomingMessage, ServerResponse } from 'node:http';
import { callerOf, OWNER } from '../access/caller.js';
import { LabelwireError } from '../base/errors.js';
import { checkShape, editedText, parseJson } from '../base/json-file.js';
import type { Service } from '../service/service.js';
import { HttpError, readBody, sendJson } from '../sources/http/answers.js';
import { Answer, rawBody, type Route } from './route.js';

export const API_ROOT = '/labelwire/api';

function match(route: Route, segments: string[]): Record<string, string> | undefined {
  const pattern = route.path.split('/');
  if (pattern.length !== segments.length) return undefined;
  const params: Record<string, string> = {};
  for (const [i, part] of pattern.entries()) {
    if (part.startsWith(':')) params[part.slice(1)] = segments[i]!;
    else if (part !== segments[i]) return undefined;
  }
  return params;
}

function segmentsOf(url: URL): string[] {
  try {
    return url.pathname.slice(API_ROOT.length).replace(/\/$/, '').split('/').map(decodeURIComponent);
  } catch {
    throw new LabelwireError('request-invalid', 'The path has a broken % escape.');
  }
}

function send(response: ServerResponse, result: unknown): void {
  if (response.headersSent) return;
  const { status, body, contentType } =
    result instanceof Answer ? result : new Answer(result === undefined ? 204 : 200, result);
  if (body === undefined) response.writeHead(status).end();
  else if (contentType) response.writeHead(status, { 'content-type': contentType }).end(body);
  else sendJson(response, status, body);
}

export class Router {
  readonly routes: Route[] = [];

  constructor(private readonly service: Service) {}

  add(routes: Route[]): void {
    this.routes.push(...routes);
    // A fixed segment wins over a `:name` in the same place.
    this.routes.sort((a, b) => a.path.split(':').length - b.path.split(':').length);
  }

  async handle(request: IncomingMessage, response: ServerResponse, url: URL): Promise<void> {
    response.setHeader('x-content-type-options', 'nosniff');
    response.setHeader('cache-control', 'no-store');
    const segments = segmentsOf(url);
    const candidates = this.routes.filter((route) => match(route, segments));
    const route = candidates.find(
      ({ method }) => method === (request.method === 'HEAD' ? 'GET' : request.method),
    );
    if (!route) {
      if (candidates.length === 0)
        throw new LabelwireError('not-found', `The API has no route ${url.pathname}.`);
      const allowed = [...new Set(candidates.map(({ method }) => method))].join(', ');
      response.setHeader('allow', allowed);
      throw new HttpError(405, 'method-not-allowed', `${url.pathname} takes ${allowed}.`);
    }
    const query =
      route.query &&
      checkShape(Object.fromEntries(url.searchParams), route.query, 'The query', 'request-invalid');
    const body = await this.bodyFor(route, request);
    const params = match(route, segments)!;
    const caller = callerOf(request) ?? OWNER;
    const call = { service: this.service, params, query, body, caller, user: caller.name, request, response };
    send(response, await route.handle(call));
  }

  private async bodyFor(route: Route, request: IncomingMessage): Promise<unknown> {
    if (!route.body) return undefined;
    const bytes = await readBody(request, this.service.workspace.limits.inputBytes);
    if (route.body === rawBody) return bytes;
    const given = bytes.length ? parseJson(editedText(bytes), 'The body', 'request-invalid') : {};
    return checkShape(given, route.body, 'The body', 'body-invalid');
  }
}
