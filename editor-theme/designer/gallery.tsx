// The first page: the workspace's labels as pictures, a new one, or a template to import.
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { labelText } from '../../runtime/labels/label-text.js';
import { api, path } from '../frame/api.js';
import { useLoad } from '../frame/hooks.js';
import { View } from '../frame/view.js';
import { Button, FileButton, Icon } from '../frame/widgets.js';
import { newLabel, STOCK_SIZES } from './catalogue.js';
import { importTemplate, type Opening } from './document.js';
import { unusedName } from './model.js';

export interface Listed {
  name: string;
  kind: 'label' | 'zpl';
  unit?: string;
  width?: number;
  height?: number;
  problem?: { message: string };
}

/** It is drawn once it scrolls into view. */
function Thumbnail({ label }: { label: Listed }): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const [seen, setSeen] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver(
      (entries) => entries.some((entry) => entry.isIntersecting) && setSeen(true),
    );
    observer.observe(frame.current!);
    return () => observer.disconnect();
  }, []);
  const { value } = useLoad(
    async (signal) => {
      if (!seen || label.kind === 'zpl') return undefined;
      const source = await (await api.send('GET', path`/labels/${label.name}`, { signal })).text();
      const body = { name: label.name, source };
      return (await api.post<{ drawing?: { picture: string } }>('/designer/draw', body, { signal })).drawing
        ?.picture;
    },
    [seen],
  );
  return (
    <div ref={frame} class="lw-designer-thumbnail">
      {value ? <img src={value} alt="" /> : <Icon name={label.kind === 'zpl' ? 'file-code-o' : 'tag'} />}
    </div>
  );
}

interface GalleryProps {
  labels: Listed[];
  variables?: string[];
  onChoose(name: string): void;
  onOpen(opening: Opening): void;
  onClose(): void;
}

export function Gallery({ labels, variables, onChoose, onOpen, onClose }: GalleryProps): VNode {
  const [search, setSearch] = useState('');
  const taken = labels.map(({ name }) => name);
  const create = (width: number, height: number): void =>
    onOpen({ name: unusedName('label', taken), source: labelText(newLabel(width, height, variables)) });
  const take = async (file: File): Promise<void> => {
    const opening = await importTemplate(file.name, file);
    onOpen({ ...opening, name: unusedName(opening.name, taken) });
  };
  const finder = (
    <input
      type="search"
      class="lw-designer-label-name"
      aria-label="Find a label"
      placeholder="Find a label"
      autofocus
      value={search}
      onInput={(event) => setSearch(event.currentTarget.value)}
    />
  );
  return (
    <View title="Label designer" icon="pencil-square-o" tools={finder} onClose={onClose}>
      <div class="lw-designer-gallery lw-stack">
        <h3 class="lw-heading">A new label</h3>
        <div class="lw-row lw-wrap">
          {STOCK_SIZES.map(([name, width, height]) => (
            <Button key={name} icon="plus" onClick={() => create(width, height)}>
              {name}
            </Button>
          ))}
          <FileButton icon="upload" onFile={take}>
            Import ZPL, gLabels or DYMO
          </FileButton>
        </div>
        <h3 class="lw-heading">In this workspace</h3>
        <div class="lw-designer-cards">
          {labels
            .filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()))
            .map((label) => (
              <button
                key={label.name + label.kind}
                type="button"
                class="lw-card"
                onClick={() => onChoose(label.name)}
              >
                <Thumbnail label={label} />
                <strong class="lw-clip">{label.name}</strong>
                <span class="lw-muted lw-clip">
                  {label.problem
                    ? 'Its file has an error'
                    : label.kind === 'zpl'
                      ? 'ZPL template'
                      : `${label.width} × ${label.height} ${label.unit}`}
                </span>
              </button>
            ))}
        </div>
      </div>
    </View>
  );
}
