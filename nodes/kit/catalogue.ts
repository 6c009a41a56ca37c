import { importFolder } from '../../runtime/base/package.js';
import { ACTION_SETTINGS } from './action.js';
import type { Definition } from './define.js';
import { invalid, isEmpty, parseSettings, type Fields, type Settings } from './fields.js';
import { FILTER_SETTINGS } from './filter.js';
import type { NodeConfig } from './red.js';
import { TRIGGER_SETTINGS } from './trigger.js';

/** Every node of the set. */
export async function loadDefinitions(): Promise<Definition[]> {
  const folders = ['config', 'triggers', 'filters', 'actions'];
  const loaded = await Promise.all(
    folders.map((name) => importFolder<Definition>(new URL(`../${name}/`, import.meta.url))),
  );
  return loaded.flat();
}

/** A node's own settings, then those that every node of its role has. */
export function fieldsOf(definition: Definition): Fields {
  const common = {
    action: ACTION_SETTINGS,
    filter: FILTER_SETTINGS,
    trigger: TRIGGER_SETTINGS,
    config: {},
    utility: {},
  };
  return { ...definition.settings, ...common[definition.role], ...definition.settings };
}

/** Throws the error that the node would show at deploy. Secrets are taken from `credentials` alone. */
export function settingsOf(
  definition: Definition,
  config: NodeConfig,
  credentials: Record<string, unknown> = {},
): Settings<Fields> {
  const version = isEmpty(config.version) ? 1 : Number(config.version);
  if (!(version >= 1 && version <= (definition.version ?? 1))) {
    throw invalid(
      `The node has version ${String(config.version)}, which this Labelwire does not know. Update Labelwire.`,
    );
  }
  const fields = fieldsOf(definition);
  const given: Record<string, unknown> = { ...config };
  for (const [name, { secret, title }] of Object.entries(fields)) {
    if (!secret) continue;
    // Ignoring it would leave a trigger open that its author believes has a password.
    if (!isEmpty(config[name]))
      throw invalid(`${title} (${name}) is a credential. Move it into the node's "credentials".`);
    given[name] = credentials[name];
  }
  return parseSettings(fields, given);
}
