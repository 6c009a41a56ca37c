export interface Log {
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

/** For commands whose standard output is their result. */
export const standardErrorLog: Log = {
  info: () => {},
  warn: (message) => void process.stderr.write(`Warning: ${message}\n`),
  error: (message) => void process.stderr.write(`${message}\n`),
};

export const silentLog: Log = { info: () => {}, warn: () => {}, error: () => {} };
