import { ignore, within } from '../../base/async.js';
import { REPORT_MILLISECONDS, reportSelf } from '../servers.js';
import type { Feature } from '../service.js';

const LAST_WORD_MILLISECONDS = 1000;

/** Keeps this server's entry in the list of those that share the database. */
const feature: Feature = (service) => {
  if (!service.ownership.shared) return undefined;
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  const report = async (): Promise<void> => {
    if (service.healthy) await reportSelf(service).catch(ignore);
    if (!stopped)
      timer = setTimeout(() => void report(), service.healthy ? REPORT_MILLISECONDS : 100).unref();
  };
  void report();
  return async () => {
    stopped = true;
    clearTimeout(timer);
    await within(LAST_WORD_MILLISECONDS, reportSelf(service, true).catch(ignore));
  };
};

export default feature;
