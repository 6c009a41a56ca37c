import { acceptDirectJobs } from '../../commands/direct.js';
import { handleEntries } from '../../commands/handlers.js';
import type { Feature } from '../service.js';

export default ((service) => {
  handleEntries(service.delivery, service.workspace);
  acceptDirectJobs(service);
}) satisfies Feature;
