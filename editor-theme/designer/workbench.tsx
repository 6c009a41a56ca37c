// One open label.
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { labelText } from '../../runtime/labels/label-text.js';
import { messageOf } from '../frame/api.js';
import { confirm, View } from '../frame/view.js';
import { Button, Empty, Notice, notify, Tabs } from '../frame/widgets.js';
import { ArrangeBar } from './arrange-bar.js';
import { Canvas } from './canvas.js';
import { Commands } from './commands.js';
import { useDocument, type Note, type Opening } from './document.js';
import { useDrawing } from './drawing.js';
import { ElementPanel } from './element-panel.js';
import { boxesOf } from './geometry.js';
import { useKeptFocus } from './kept-focus.js';
import { LabelPanel } from './label-panel.js';
import { parseLabel, unusedName, type Drawing, type Edit, type Label } from './model.js';
import type { Schema } from './settings-form.js';
import { StatusBar } from './status-bar.js';
import { Toolbox } from './toolbox.js';
import { VariablesPanel } from './variables-panel.js';

const TABS = { element: 'Element', variables: 'Variables', label: 'Label', file: 'File' };

interface WorkbenchProps {
  opening: Opening;
  schema: Schema;
  /** Both are given the label's name, where it is on disk. */
  onBack(name?: string): void;
  onClose(name?: string): void;
}

/** Those that the file declares, then those that it only refers to. */
function variablesOf(label: Label, drawing: Drawing | undefined): string[] {
  const declared = Object.keys(label.variables ?? {});
  const drawn = Object.keys(drawing?.values ?? {}).filter(
    (name) => !Object.hasOwn(drawing!.label.variables ?? {}, name),
  );
  return [...declared, ...drawn.filter((name) => unusedName(name, declared) === name)];
}

function ImportNotes({ notes, onClose }: { notes: Note[]; onClose(): void }): VNode {
  const isWhole = notes.every(({ kind }) => kind !== 'lost');
  return (
    <Notice tone={isWhole ? 'success' : 'warning'}>
      <div class="lw-row">
        <strong class="lw-grow">
          {isWhole ? 'The whole template came over.' : 'Not all of the template came over.'}
        </strong>
        <Button icon="times" look="quiet" title="Hide these notes" onClick={onClose} />
      </div>
      <ul>
        {notes.map(({ message }) => (
          <li key={message}>{message}</li>
        ))}
      </ul>
    </Notice>
  );
}

export function Workbench({ opening, schema, onBack, onClose }: WorkbenchProps): VNode {
  const file = useDocument(opening);
  const label = useMemo(() => parseLabel(file.source), [file.source]);
  const [name, setName] = useState(opening.name);
  const [notes, setNotes] = useState(opening.notes);
  const [picked, setPicked] = useState<number[]>([]);
  const [tab, setTab] = useState<keyof typeof TABS>(label ? 'element' : 'file');
  const [zoom, setZoom] = useState(1);
  const [snaps, setSnaps] = useState(true);
  const [printer, setPrinter] = useState('');
  const [refusal, setRefusal] = useState<string>();
  const root = useRef<HTMLDivElement>(null);
  const drawn = useDrawing(name, file.source, printer);
  useKeptFocus('.lw-designer-canvas');
  const { drawing } = drawn;
  const isSaved = file.source === file.stored?.source && name.trim() === file.stored.name;

  useEffect(() => {
    const warn = (event: Event): void => void (isSaved || event.preventDefault());
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isSaved]);

  const select = (indexes: number[]): void => {
    setPicked(indexes);
    if (indexes.length && tab === 'label') setTab('element');
  };
  const edit: Edit = (next, gesture) => file.change(labelText(next), gesture);
  const selection = picked.filter((index) => label?.elements[index]);
  const commands = label && new Commands(label, boxesOf(label, drawing), selection, edit, select);
  const variables = label ? variablesOf(label, drawing) : [];
  const shownTab = commands ? tab : 'file';

  const save = async (): Promise<void> => {
    setRefusal(undefined);
    if (!name.trim()) return notify('Give the label a name first.', 'warning');
    await file.save(name.trim()).catch((error: unknown) => setRefusal(messageOf(error)));
  };
  const leave = (then: (name?: string) => void) => async (): Promise<void> => {
    const isUntouched = isSaved || (!file.undo && !opening.notes);
    if (
      isUntouched ||
      (await confirm('Discard the changes?', 'The label has changes that are not saved.', 'Discard'))
    )
      then(file.stored?.name);
  };
  const takeKey = (event: KeyboardEvent): void => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (key === 's') void save();
    else if (key === 'y' || (key === 'z' && event.shiftKey)) file.redo?.();
    else if (key === 'z') file.undo?.();
    else return;
    event.preventDefault();
  };
  const editContent = (): void => {
    setTab('element');
    requestAnimationFrame(() =>
      root.current?.querySelector<HTMLElement>('.lw-designer-panel :is(textarea, input)')?.focus(),
    );
  };

  const tools = (
    <>
      <Button icon="chevron-left" look="quiet" onClick={leave(onBack)}>
        Labels
      </Button>
      <input
        type="text"
        class="lw-designer-label-name"
        aria-label="Name of the label"
        placeholder="Name"
        title="Under another name, it is saved as a copy."
        value={name}
        onInput={(event) => setName(event.currentTarget.value)}
      />
      <span class={`lw-badge ${isSaved ? 'lw-success' : 'lw-warning'}`} role="status">
        {isSaved ? 'Saved' : 'Not saved'}
      </span>
      <span class="lw-grow" />
      <Button
        icon="undo"
        look="quiet"
        title="Undo (Ctrl+Z)"
        disabled={!file.undo}
        onClick={() => file.undo?.()}
      />
      <Button
        icon="repeat"
        look="quiet"
        title="Redo (Ctrl+Y)"
        disabled={!file.redo}
        onClick={() => file.redo?.()}
      />
      <Button icon="check" look="primary" title="Save (Ctrl+S)" onClick={save}>
        Save
      </Button>
    </>
  );
  return (
    <div ref={root} class="lw-designer" onKeyDown={takeKey}>
      <View title="Label designer" icon="pencil-square-o" tools={tools} onClose={leave(onClose)}>
        {commands && <Toolbox commands={commands} drawing={drawing} />}
        <main class="lw-designer-stage">
          {commands && <ArrangeBar {...{ commands, zoom, snaps }} onZoom={setZoom} onSnaps={setSnaps} />}
          {file.conflict && (
            <Notice tone="warning">
              <div class="lw-row lw-wrap">
                <span class="lw-grow">This label has been changed on disk since you opened it.</span>
                <Button onClick={() => file.settle('theirs')}>Load that version</Button>
                <Button onClick={() => file.settle('mine')}>Keep mine</Button>
              </div>
            </Notice>
          )}
          {refusal && <Notice tone="error">It was not saved. {refusal}</Notice>}
          {notes && <ImportNotes notes={notes} onClose={() => setNotes(undefined)} />}
          {commands ? (
            <Canvas {...{ commands, drawing, zoom, snaps }} onOpen={editContent} />
          ) : (
            <div class="lw-designer-canvas">
              <Empty icon="file-code-o">The label is shown again once its file can be read.</Empty>
            </div>
          )}
          <StatusBar
            {...drawn}
            printer={printer}
            onPrinter={setPrinter}
            onShow={(index) => (setPicked([index]), setTab('element'))}
          />
        </main>
        <aside key="panels" class={`lw-designer-panels ${shownTab === 'file' ? 'lw-designer-broad' : ''}`}>
          <Tabs tabs={TABS} current={shownTab} onChange={(key) => setTab(key)} />
          <div class="lw-designer-panel">
            {shownTab === 'element' && (
              <ElementPanel commands={commands!} {...{ schema, drawing, variables }} />
            )}
            {shownTab === 'variables' && (
              <VariablesPanel commands={commands!} {...{ schema, drawing, variables }} />
            )}
            {shownTab === 'label' && <LabelPanel label={label!} edit={edit} schema={schema} />}
            {shownTab === 'file' && (
              <textarea
                aria-label="The label file"
                spellcheck={false}
                wrap="off"
                value={file.source}
                onInput={(event) => file.change(event.currentTarget.value, 'typing')}
              />
            )}
          </div>
        </aside>
      </View>
    </div>
  );
}
