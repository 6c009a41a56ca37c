import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { labelText } from '../../runtime/labels/label-text.js';
import { api } from '../frame/api.js';
import { useLoad } from '../frame/hooks.js';
import { View } from '../frame/view.js';
import { Empty } from '../frame/widgets.js';
import { newLabel } from './catalogue.js';
import './designer.css';
import { importTemplate, readLabel, type Opening } from './document.js';
import { Gallery, type Listed } from './gallery.js';
import type { Schema } from './settings-form.js';
import { Workbench } from './workbench.js';

interface DesignerProps {
  name?: string;
  variables?: string[];
  onClose(name?: string): void;
}

/** A request can be a Windows path, and a ZPL template opens as the label file that it would make. */
async function openingOf(request: string, labels: Listed[], variables?: string[]): Promise<Opening> {
  const wanted = request.replaceAll('\\', '/').replace(/\.(label\.json|zpl|n?lbl)$/i, '');
  const endsAlike = ({ name }: Listed): boolean =>
    `/${wanted}`.toLowerCase().endsWith(`/${name.toLowerCase()}`);
  const inFolder = ({ name }: Listed): boolean => name.toLowerCase().endsWith(`/${wanted.toLowerCase()}`);
  const best =
    labels
      .filter(endsAlike)
      .sort((a, b) => b.name.length - a.name.length || a.kind.localeCompare(b.kind))[0] ??
    labels.find(inFolder);
  if (!best) return { name: wanted.split('/').at(-1)!, source: labelText(newLabel(100, 50, variables)) };
  const stored = await readLabel(best.name);
  return best.kind === 'zpl' ? importTemplate(`${best.name}.zpl`, stored.source) : { ...stored, stored };
}

export function Designer({ name, variables, onClose }: DesignerProps): VNode {
  // A name with `[Variable]` in it stands for no one label.
  const [wanted, setWanted] = useState<string | Opening | undefined>(
    name?.includes('[') ? undefined : name || undefined,
  );
  const [lastSaved, setLastSaved] = useState<string>();
  const { value, error } = useLoad(async () => {
    const [schema, labels] = await Promise.all([
      api.get<Schema>('/designer/schema'),
      api.list<Listed>('/labels'),
    ]);
    const opening = typeof wanted === 'string' ? await openingOf(wanted, labels, variables) : wanted;
    return { schema, labels, opening, wanted };
  }, [wanted]);

  if (!value || value.wanted !== wanted) {
    return (
      <View title="Label designer" icon="pencil-square-o" onClose={() => onClose(lastSaved)}>
        <div class="lw-grow">
          <Empty icon={error ? 'times-circle' : 'circle-o-notch fa-spin'}>{error ?? 'Loading…'}</Empty>
        </div>
      </View>
    );
  }
  if (!value.opening)
    return (
      <Gallery
        labels={value.labels}
        variables={variables}
        onChoose={setWanted}
        onOpen={setWanted}
        onClose={() => onClose(lastSaved)}
      />
    );
  const back = (saved?: string): void => {
    setLastSaved(saved ?? lastSaved);
    setWanted(undefined);
  };
  return (
    <Workbench
      opening={value.opening}
      schema={value.schema}
      onBack={back}
      onClose={(saved) => onClose(saved ?? lastSaved)}
    />
  );
}
