import { openDatabase } from '../../runtime/base/sql/database.js';
import { defineConfig } from '../kit/define.js';
import { field } from '../kit/fields.js';

export default defineConfig({
  type: 'lw-database',
  title: 'database',
  summary:
    'A PostgreSQL, MySQL, MariaDB, SQL Server or SQLite database, for the database trigger and the SQL action.',
  details: `| Database | URL |
|---|---|
| PostgreSQL | \`postgres://host:5432/name\`, with \`?sslmode=verify-full\` for TLS |
| MySQL, MariaDB | \`mysql://host:3306/name\`, with \`?ssl={}\` for TLS |
| SQL Server | \`mssql://host:1433/name\`, with any of \`instance\`, \`domain\`, \`encrypt=false\` and \`trustServerCertificate=true\` |
| SQLite | \`sqlite:erp.db\`, from the workspace folder |

It connects at the first statement, and again after a break. Values arrive as text, with all their digits.`,
  icon: 'database',
  captionFrom: 'url',
  settings: {
    url: field.text({
      title: 'URL',
      help: 'The kind of database, its server and its name. Leave the password out.',
      placeholder: 'postgres://erp.example.com/orders',
      required: true,
    }),
    user: field.secret({ title: 'User', help: 'The name to log in with.', kind: 'text' }),
    password: field.secret({ title: 'Password', help: 'Kept as a credential, outside the flow file.' }),
    timeout: field.number({
      title: 'Time limit',
      help: 'For connecting, and for each statement.',
      default: 30,
      min: 0.1,
      max: 86_400,
      unit: 's',
      advanced: true,
    }),
  },
  open({ url, user, password, timeout }, node) {
    const database = openDatabase({
      url,
      user,
      password,
      timeoutSeconds: timeout,
      folder: node.service.workspace.folder,
    });
    node.onClose(() => database.close());
    return database;
  },
});
