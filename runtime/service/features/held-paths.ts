import type { Service } from '../service.js';

/** A request for a trigger's path waits through a deploy, however long other nodes take to close. */
export default function holdPathsThroughDeploys(service: Service): void {
  service.http.isDeploying = () => !service.healthy;
}
