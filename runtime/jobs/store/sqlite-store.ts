import { ThreadStore } from './thread-store.js';

export interface SqliteOptions {
  /** A path, or `:memory:`. */
  file: string;
  readonly: boolean;
}

export class SqliteStore extends ThreadStore {
  constructor(options: SqliteOptions) {
    super(new URL('sqlite-thread.js', import.meta.url), options);
  }
}
