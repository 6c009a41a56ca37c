import { archive, ARCHIVE_ENTRY, type Archiving } from '../../actions/archive.js';
import { runSqlEntry, SQL_ENTRY } from '../../actions/sql.js';
import type { Feature } from '../service.js';

export default ((service) => {
  const { entries } = service.delivery;
  entries.handle(SQL_ENTRY, runSqlEntry);
  entries.handle(ARCHIVE_ENTRY, (data: Archiving, { job }) => archive(service, job, data));
}) satisfies Feature;
