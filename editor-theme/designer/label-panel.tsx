import type { VNode } from 'preact';
import type { Edit, Label, Settings } from './model.js';
import { SettingsForm, type Schema } from './settings-form.js';

const SECTIONS: Record<string, { title: string; start(label: Label): Settings }> = {
  print: { title: 'Speed, darkness and cutting', start: () => ({}) },
  sheet: {
    title: 'On sheets',
    start({ unit, width, height }) {
      const [paperWidth, paperHeight] = unit === 'in' ? [8.5, 11] : [210, 297];
      const [columns, rows] = [paperWidth / width, paperHeight / height].map((count) =>
        Math.max(1, Math.floor(count)),
      );
      return { width: paperWidth, height: paperHeight, columns, rows };
    },
  },
  roll: { title: 'Several across the roll', start: () => ({ across: 2 }) },
  endless: { title: 'Endless roll', start: () => ({}) },
  dataSource: { title: 'Data source', start: () => ({ file: 'products.csv' }) },
};

const LENGTHS =
  /^(x|y|width|height|module|thickness|radius|padding|rule|columnRule|border|indent|left|top|gap[XY]?|offset[XY]|minHeight|margin)$/;

/** The same label in the other unit. */
function inUnit(label: Label, unit: 'mm' | 'in'): Label {
  const [factor, digits] = unit === 'in' ? [1 / 25.4, 4] : [25.4, 2];
  const convert = (key: string, value: unknown): unknown =>
    typeof value === 'number' && LENGTHS.test(key) ? Number((value * factor).toFixed(digits)) : value;
  return { ...(JSON.parse(JSON.stringify(label), convert) as Label), unit };
}

export function LabelPanel({ label, edit, schema }: { label: Label; edit: Edit; schema: Schema }): VNode {
  const set = (name: string, value: unknown): void =>
    name === 'unit' ? edit(inUnit(label, value as 'mm')) : edit({ ...label, [name]: value }, `label ${name}`);
  return (
    <div class="lw-stack">
      <SettingsForm
        schema={schema}
        names={['description', 'width', 'height', 'unit', 'rotation', 'printer', 'residentFont']}
        values={label}
        onChange={set}
      />
      {Object.entries(SECTIONS).map(([key, { title, start }]) => {
        const values = label[key] as Settings | undefined;
        const own = schema.properties![key]!;
        return (
          <section key={key} class="lw-designer-section">
            <label class="lw-designer-switch" title={own.description}>
              <input
                type="checkbox"
                checked={values !== undefined}
                onChange={() => edit({ ...label, [key]: values ? undefined : start(label) })}
              />
              {title}
            </label>
            {values && (
              <SettingsForm
                schema={own}
                values={values}
                onChange={(name, value) =>
                  edit({ ...label, [key]: { ...values, [name]: value } }, `${key} ${name}`)
                }
              />
            )}
          </section>
        );
      })}
    </div>
  );
}
