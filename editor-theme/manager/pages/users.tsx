import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { api, path } from '../../frame/api.js';
import { Dialog, Field, show, textOf } from '../dialog.js';
import { printers, useList } from '../live.js';
import { session } from '../session.js';
import type { User } from '../types.js';
import { Action, Badge, Card, Heading, Notice, Table, Time } from '../widgets.js';
import { counted } from '../words.js';

const ROLES = {
  viewer: 'Viewer: sees jobs, printers and events',
  operator: 'Operator: also prints, reprints, pauses and settles',
  admin: 'Admin: also changes flows, labels and users',
};

function NewPassword({ label, required }: { label: string; required: boolean }): VNode {
  return (
    <Field label={label}>
      <input name="password" type="password" autocomplete="new-password" minLength={8} required={required} />
    </Field>
  );
}

export function PasswordDialog(): VNode {
  async function run(form: FormData): Promise<string> {
    await api.post('/me/password', Object.fromEntries(form));
    return 'Your password is changed.';
  }
  return (
    <Dialog title="Change your password" submit={{ text: 'Change', run }}>
      <Field label="Current password">
        <input name="current" type="password" autocomplete="current-password" required />
      </Field>
      <NewPassword label="New password" required />
    </Dialog>
  );
}

function UserDialog({ user }: { user?: User }): VNode {
  // Whoever adds the first user must be able to log in as it, and go on.
  const isFirst = session.login === 'none';
  const [role, setRole] = useState<string>(user?.role ?? (isFirst ? 'admin' : 'viewer'));
  const names = new Set([...(printers.value ?? []).map(({ name }) => name), ...(user?.printers ?? [])]);
  async function run(form: FormData): Promise<string> {
    const chosen = form.getAll('printers');
    const rights = { role, printers: chosen.length ? chosen : null, password: textOf(form, 'password') };
    const name = user?.name ?? textOf(form, 'name')!;
    await (user ? api.put(path`/users/${name}`, rights) : api.post('/users', { name, ...rights }));
    return `${name} is saved.`;
  }
  return (
    <Dialog title={user ? `Change ${user.name}` : 'Add a user'} submit={{ text: 'Save', run }}>
      {isFirst && (
        <Notice tone="warn">From then on everyone must log in, and senders to /print need a token.</Notice>
      )}
      {!user && (
        <Field label="Name">
          <input name="name" autocomplete="off" required autofocus />
        </Field>
      )}
      <NewPassword
        label={
          user ? 'New password (empty: no change)' : isFirst ? 'Password' : 'Password (empty: tokens only)'
        }
        required={isFirst}
      />
      <Field label="Role">
        <select
          value={role}
          disabled={isFirst}
          onChange={({ currentTarget }) => setRole(currentTarget.value)}
        >
          {Object.entries(ROLES).map(([value, text]) => (
            <option value={value}>{text}</option>
          ))}
        </select>
      </Field>
      {role !== 'admin' && (
        <fieldset class="scrolls">
          <legend>Only these printers (none ticked: all)</legend>
          {[...names].map((name) => (
            <label class="option">
              <input
                type="checkbox"
                name="printers"
                value={name}
                defaultChecked={user?.printers?.includes(name)}
              />{' '}
              {name}
            </label>
          ))}
        </fieldset>
      )}
    </Dialog>
  );
}

function TokensDialog({ name }: { name: string }): VNode {
  const tokens = useList<User>('/users', {}).value?.find((user) => user.name === name)?.tokens ?? [];
  async function run(form: FormData): Promise<VNode> {
    const body = { name: textOf(form, 'name'), days: Number(form.get('days')) || undefined };
    const { token } = await api.post<{ token: string }>(path`/users/${name}/tokens`, body);
    return (
      <Dialog title={`A new token for ${name}`}>
        <Field label="Copy it now. It is not shown again.">
          <input readOnly autofocus value={token} onFocus={({ currentTarget }) => currentTarget.select()} />
        </Field>
      </Dialog>
    );
  }
  return (
    <Dialog title={`API tokens of ${name}`} submit={{ text: 'Issue a token', run }}>
      <ul class="rows bare">
        {tokens.map((token) => (
          <li key={token.id}>
            <div>
              <b>{token.name || token.id}</b>
              <small>
                {token.expiresAt ? (
                  <>
                    Until <Time at={token.expiresAt} />
                  </>
                ) : (
                  'Never expires'
                )}
              </small>
            </div>
            <Action kind="danger" run={() => api.delete(path`/users/${name}/tokens/${token.id}`)}>
              Revoke
            </Action>
          </li>
        ))}
      </ul>
      <div class="pair">
        <Field label="What it is for">
          <input name="name" maxLength={100} />
        </Field>
        <Field label="Days (empty: for ever)">
          <input name="days" type="number" min={1} />
        </Field>
      </div>
    </Dialog>
  );
}

function RemoveDialog({ name }: { name: string }): VNode {
  const run = (): Promise<string> => api.delete(path`/users/${name}`).then(() => `${name} is removed.`);
  return (
    <Dialog title={`Remove ${name}?`} submit={{ text: 'Remove', kind: 'danger', run }}>
      <p>Their logins and tokens stop working at once. What they did stays in the event log.</p>
    </Dialog>
  );
}

function Buttons({ user }: { user: User }): VNode {
  const { name } = user;
  return (
    <span class="actions">
      <Action label={`Change ${name}`} run={() => show(<UserDialog user={user} />)}>
        Change…
      </Action>
      <Action label={`Tokens of ${name}`} run={() => show(<TokensDialog name={name} />)}>
        Tokens…
      </Action>
      <Action label={`Remove ${name}`} kind="danger" run={() => show(<RemoveDialog name={name} />)}>
        Remove…
      </Action>
    </span>
  );
}

export function UsersPage(): VNode {
  return (
    <>
      <Heading title="Users">
        <Action kind="primary" run={() => show(<UserDialog />)}>
          Add a user…
        </Action>
      </Heading>
      <Card>
        <Table
          list={useList<User>('/users', {})}
          empty={
            session.login === 'node-red'
              ? "People log in with Node-RED's own users. Add one here for an API token."
              : 'There are no users, so nobody has to log in.'
          }
          keyOf={({ name }) => name}
          columns={[
            ['User', ({ name }) => <b>{name}</b>, 'main'],
            ['Role', ({ role }) => <Badge state={role} />, 'state'],
            ['Printers', (user) => <span class="clip">{user.printers?.join(', ') ?? 'All printers'}</span>],
            [
              'Logs in with',
              ({ hasPassword, tokens }) =>
                [hasPassword && 'a password', tokens.length && counted(tokens.length, 'token')]
                  .filter(Boolean)
                  .join(', ') || 'nothing yet',
            ],
            ['Actions', (user) => <Buttons user={user} />, 'buttons'],
          ]}
        />
      </Card>
    </>
  );
}
