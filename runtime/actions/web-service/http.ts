import { LabelwireError, messageOf } from '../../base/errors.js';

export interface Access {
  user?: string;
  password?: string;
  /** In seconds. */
  timeout: number;
  mostBytes: number;
  signal?: AbortSignal;
}

export interface HttpAnswer {
  status: number;
  bytes: Buffer;
  charset?: string;
}

/** An address as messages show it: its query can hold a key. */
export function shown(url: string): string {
  return URL.canParse(url) ? new URL(url).origin + new URL(url).pathname : url;
}

/** A GET, or a POST where there is a body. */
export async function exchange(
  url: string,
  { user, password = '', timeout, mostBytes, signal }: Access,
  post?: { body: string; headers: Record<string, string> },
): Promise<HttpAnswer> {
  const aborter = new AbortController();
  const late = new LabelwireError('web-service-timeout', `${shown(url)} gave no answer in ${timeout} s.`);
  const timer = setTimeout(() => aborter.abort(late), timeout * 1000);
  const abort = (): void => aborter.abort(signal!.reason);
  signal?.addEventListener('abort', abort);
  const login = user && { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` };
  try {
    const response = await fetch(url, {
      method: post ? 'POST' : 'GET',
      body: post?.body,
      headers: { ...post?.headers, ...login },
      // A redirected POST would arrive as a GET.
      redirect: post ? 'manual' : 'follow',
      signal: aborter.signal,
    });
    const pieces: Uint8Array[] = [];
    let size = 0;
    for await (const piece of response.body ?? []) {
      if ((size += piece.length) > mostBytes)
        throw new LabelwireError(
          'limit-input',
          `The answer of ${shown(url)} is larger than limits.inputBytes.`,
        );
      pieces.push(piece);
    }
    const charset = /charset="?([\w-]+)/i.exec(response.headers.get('content-type') ?? '')?.[1];
    return { status: response.status, bytes: Buffer.concat(pieces), charset };
  } catch (error) {
    if (error instanceof LabelwireError) throw error;
    const cause = messageOf((error as Error).cause ?? error).replaceAll(url, shown(url));
    throw new LabelwireError('web-service-unreachable', `${shown(url)} cannot be reached: ${cause}.`);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
