import { runSqlEntry, SQL_ENTRY } from '../../actions/sql.js';
import type { Feature } from '../service.js';

export default ((service) => {
  service.delivery.entries.handle(SQL_ENTRY, runSqlEntry);
}) satisfies Feature;
