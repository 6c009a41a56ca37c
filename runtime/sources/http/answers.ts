import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import { LabelwireError, toLabelwireError } from '../../base/errors.js';

/** An error that chooses its own status. */
export class HttpError extends LabelwireError {
  constructor(
    readonly status: number,
    code: string,
    message: string,
  ) {
    super(code, message);
  }
}

const STATUS_BY_CODE: Record<string, number> = {
  'request-invalid': 400,
  'not-found': 404,
  'job-not-found': 404,
  'trigger-not-found': 404,
  'limit-input': 413,
  internal: 500,
  interrupted: 503,
  'store-unavailable': 503,
};

export function sendJson(
  response: ServerResponse,
  status: number,
  body: unknown,
  type = 'application/json',
): void {
  const text = JSON.stringify(body);
  response.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(text) });
  response.end(text);
}

/** RFC 9457. Whatever is not listed above is bad data. */
export function sendProblem(response: ServerResponse, thrown: unknown, more: object = {}): void {
  if (response.headersSent) return void response.destroy();
  const error = toLabelwireError(thrown);
  const status = error instanceof HttpError ? error.status : (STATUS_BY_CODE[error.code] ?? 422);
  const problem = { title: STATUS_CODES[status], status, code: error.code, detail: error.message, ...more };
  sendJson(response, status, problem, 'application/problem+json');
}

export function inputTooLarge(mostBytes: number): LabelwireError {
  return new LabelwireError(
    'limit-input',
    `The input is larger than ${mostBytes} bytes. Split it, or raise limits.inputBytes in labelwire.json.`,
  );
}

/** The body as it was sent. Past the limit, the rest is thrown away as it comes, so that the sender sees the answer. */
export function readBody(request: IncomingMessage, mostBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const pieces: Buffer[] = [];
    let size = 0;
    if (Number(request.headers['content-length']) > mostBytes) reject(inputTooLarge(mostBytes));
    else {
      request.on('data', (piece: Buffer) => {
        size += piece.length;
        if (size <= mostBytes) return void pieces.push(piece);
        pieces.length = 0;
        reject(inputTooLarge(mostBytes));
      });
      request.on('end', () => resolve(Buffer.concat(pieces)));
      request.on('error', () => reject(new LabelwireError('request-invalid', 'The request was cut off.')));
    }
  });
}
