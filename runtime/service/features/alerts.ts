import { ignore } from '../../base/async.js';
import { Alerts } from '../alerts/alerts.js';
import { Watch } from '../alerts/watch.js';
import type { Feature } from '../service.js';

const LOOK_EVERY_MILLISECONDS = 10_000;

const alerting: Feature = (service) => {
  const alerts = new Alerts(service);
  const watch = new Watch(service, alerts);
  let timer: NodeJS.Timeout | undefined;
  const lookLater = (): void => {
    const pause = Math.min(LOOK_EVERY_MILLISECONDS, service.workspace.settings.alerts.queueSeconds * 500);
    timer = setTimeout(
      () =>
        void watch
          .look()
          .catch(ignore)
          .then(() => timer && lookLater()),
      pause,
    ).unref();
  };
  lookLater();
  return () => {
    clearTimeout(timer);
    timer = undefined;
    return alerts.close();
  };
};

export default alerting;
