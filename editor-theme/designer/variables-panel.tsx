import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button, Empty, Icon, notify } from '../frame/widgets.js';
import { TOOLS } from './catalogue.js';
import type { PanelProps } from './element-panel.js';
import { renameVariable, unusedName, type Settings } from './model.js';
import { SettingsForm, type Schema } from './settings-form.js';

/** Where a value comes from. The first setting of each kind tells it. */
const KINDS: Record<string, { wording: string; start: Settings; settings: string[] }> = {
  formula: { wording: 'A formula', start: { formula: '""' }, settings: ['formula'] },
  date: {
    wording: 'A date',
    start: { date: 'yyyy-MM-dd' },
    settings: ['date', 'offset', 'from', 'fromFormat'],
  },
  counter: { wording: 'A stored counter', start: { counter: 'Serial' }, settings: ['counter', 'repeat'] },
  data: { wording: 'The data', start: {}, settings: ['step', 'repeat', 'column', 'quantity'] },
};
const CHECKS = ['maxLength', 'pattern', 'description'];

const kindOf = (settings: Settings): string => Object.keys(KINDS).find((kind) => kind in settings) ?? 'data';

interface DetailsProps {
  name: string;
  settings: Settings;
  schema: Schema;
  variables: string[];
  onRename(name: string): void;
  onChange(settings: Settings, gesture?: string): void;
}

function Details({ name, settings, schema, variables, onRename, onChange }: DetailsProps): VNode {
  const kind = kindOf(settings);
  const hasDefault = settings.default !== undefined;
  const { description, maxLength, pattern } = settings;
  const set = (key: string, value: unknown): void =>
    onChange({ ...settings, [key]: key === 'default' ? (value ?? '') : value }, key);
  const required = kind === 'data' ? [] : [kind];
  return (
    <div class="lw-stack">
      <div class="lw-designer-settings">
        <label class="lw-designer-setting">
          Name
          <input
            type="text"
            key={name}
            defaultValue={name}
            onChange={(event) => onRename(event.currentTarget.value.trim())}
          />
        </label>
        <label class="lw-designer-setting">
          Comes from
          <select
            value={kind}
            onChange={(event) =>
              onChange({ description, maxLength, pattern, ...KINDS[event.currentTarget.value]!.start })
            }
          >
            {Object.entries(KINDS)
              .reverse()
              .map(([key, { wording }]) => (
                <option value={key}>{wording}</option>
              ))}
          </select>
        </label>
      </div>
      {kind === 'data' && (
        <label class="lw-designer-switch">
          <input
            type="checkbox"
            checked={!hasDefault}
            onChange={() => onChange({ ...settings, default: hasDefault ? undefined : '' })}
          />
          The data must give it
        </label>
      )}
      <SettingsForm
        schema={{ ...schema, required }}
        names={[...(hasDefault ? ['default'] : []), ...KINDS[kind]!.settings, ...CHECKS]}
        values={settings}
        variables={variables}
        onChange={set}
      />
    </div>
  );
}

export function VariablesPanel({ commands, schema, drawing, variables }: PanelProps): VNode {
  const { label, edit } = commands;
  const declared = label.variables ?? {};
  const [open, setOpen] = useState<string>();
  const put = (name: string, settings: Settings | undefined, gesture?: string): void =>
    edit({ ...label, variables: { ...declared, [name]: settings! } }, gesture && `${gesture} of ${name}`);
  const add = (): void => {
    const name = unusedName('Variable', variables);
    put(name, {});
    setOpen(name);
  };
  const rename = (from: string, to: string): void => {
    if (!/^[\p{L}_][^[\]]*$/u.test(to))
      return notify('A name starts with a letter, and has no brackets.', 'warning');
    if (
      unusedName(
        to,
        variables.filter((name) => name !== from),
      ) !== to
    )
      return notify(`There is a variable ${to} already.`, 'warning');
    edit(renameVariable(label, from, to));
    setOpen(to);
  };
  return (
    <div class="lw-stack">
      {variables.length === 0 && (
        <Empty icon="tags">No variables yet. Add one, or write [Name] in a text or a barcode.</Empty>
      )}
      {variables.length > 0 && (
        <p class="lw-muted">Samples are shown here and in checks. They are never printed.</p>
      )}
      <ul class="lw-designer-variables">
        {variables.map((name) => {
          const settings = (Object.hasOwn(declared, name) && declared[name]) || {};
          const isMade = ['formula', 'date'].includes(kindOf(settings));
          const sample = String(settings.sample ?? '');
          return (
            <li key={name}>
              <div class="lw-row">
                <button
                  type="button"
                  class="lw-designer-disclosure lw-clip"
                  aria-expanded={open === name}
                  onClick={() => setOpen(open === name ? undefined : name)}
                >
                  <Icon name={open === name ? 'caret-down' : 'caret-right'} />
                  {name}
                </button>
                {isMade ? (
                  <output class="lw-grow lw-clip lw-muted">{drawing?.values[name]}</output>
                ) : (
                  <input
                    type="text"
                    class="lw-grow"
                    aria-label={`Sample of ${name}`}
                    value={sample.replaceAll('\n', '\\n')}
                    placeholder={drawing?.values[name]}
                    onInput={(event) =>
                      put(
                        name,
                        {
                          ...settings,
                          sample: event.currentTarget.value.replaceAll('\\n', '\n') || undefined,
                        },
                        'sample',
                      )
                    }
                  />
                )}
              </div>
              {open === name && (
                <div class="lw-card lw-stack">
                  <Details
                    {...{ name, settings, variables }}
                    schema={schema.properties!.variables!.additionalProperties!}
                    onRename={(to) => rename(name, to)}
                    onChange={(next, gesture) => put(name, next, gesture)}
                  />
                  <div class="lw-row">
                    <Button icon="font" onClick={() => commands.add({ ...TOOLS.Text!, value: `[${name}]` })}>
                      As text
                    </Button>
                    <Button
                      icon="barcode"
                      onClick={() => commands.add({ ...TOOLS.Barcode!, value: `[${name}]` })}
                    >
                      As barcode
                    </Button>
                    <span class="lw-grow" />
                    <Button
                      icon="trash-o"
                      look="danger"
                      title={`Remove ${name}`}
                      onClick={() => put(name, undefined)}
                    />
                  </div>
                </div>
              )}
            </li>
          );
        })}
      </ul>
      <Button icon="plus" onClick={add}>
        Add a variable
      </Button>
    </div>
  );
}
