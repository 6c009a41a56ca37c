// The filter builder: a sample, the settings that read it, and the records that come out.
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { FILTER_TYPES, type FilterType, type SampleView } from '../../runtime/filters/builder/shapes.js';
import { isEmpty } from '../forms/values.js';
import { messageOf } from '../frame/api.js';
import { useLoad } from '../frame/hooks.js';
import { descriptions } from '../frame/part.js';
import { confirm, View } from '../frame/view.js';
import { Button, Empty, Notice, notify, Tabs } from '../frame/widgets.js';
import './builder.css';
import { TablePane, TreePane } from './click-panes.js';
import { LabelPanel } from './label-panel.js';
import { LinesPane } from './lines-pane.js';
import { DOCUMENT_MARKINGS, FIXED_WIDTH_MARKINGS } from './marking.js';
import { allFields, propose, toBase64, tryFilter, type Filter, type Sample, type Settings } from './model.js';
import type { BuilderOptions } from './open.js';
import { RecordsPane } from './records-pane.js';
import { SampleIntake } from './sample-intake.js';
import { FieldsPanel, SettingsPanel } from './settings-panel.js';

const TABS = { fields: 'Fields', structure: 'Structure', label: 'Label' };
const PAUSE_MILLISECONDS = 120;

interface Props extends BuilderOptions {
  onClose(result?: Filter): void;
}

function SamplePane(props: { view?: SampleView; filter: Filter; onChange(changes: Settings): void }): VNode {
  const {
    view,
    filter: { type, settings },
    onChange,
  } = props;
  if (!view) return <Empty icon="question-circle">This filter cannot read the sample.</Empty>;
  if (view.kind === 'tree') return <TreePane {...{ view, settings, onChange }} />;
  if (view.kind === 'table') return <TablePane {...{ view, settings, onChange }} />;
  const markings = type === 'lw-document-filter' ? DOCUMENT_MARKINGS : FIXED_WIDTH_MARKINGS;
  return <LinesPane {...{ view, settings, markings, onChange }} />;
}

export function Builder(props: Props): VNode {
  const { fixedType, variables = [], onSample, onClose } = props;
  const [history, setHistory] = useState<Filter[]>([
    { type: props.type as FilterType, settings: props.settings },
  ]);
  const filter = history.at(-1)!;
  const { type, settings } = filter;
  const [sample, setSample] = useState(props.sample && { bytes: props.sample, name: props.name ?? 'sample' });
  const [tab, setTab] = useState<keyof typeof TABS>('fields');
  const [label, setLabel] = useState(props.label);
  const [current, setCurrent] = useState(0);
  const [asLines, setAsLines] = useState(false);

  const encoded = useMemo(() => sample && toBase64(sample.bytes), [sample]);
  const question = useMemo(() => ({ filter, encoded, asLines }), [filter, encoded, asLines]);
  const { value: answer, error } = useLoad(
    async (signal) => {
      const given = { sample: encoded!, name: sample?.name ?? '', variables, asLines };
      return { question, trial: sample && (await tryFilter(filter, given, signal)) };
    },
    [question],
    PAUSE_MILLISECONDS,
  );
  const trial = answer?.question.encoded === encoded ? answer?.trial : undefined;

  const step = (next: (last: Filter) => Filter): void => setHistory((past) => [...past, next(past.at(-1)!)]);
  const onChange = (changes: Settings): void =>
    step((last) => ({ ...last, settings: { ...last.settings, ...changes } }));
  const proposeFor = async (given: Sample, wanted = type): Promise<void> => {
    const proposal = await propose(given, wanted);
    // What the user has set besides the structure, such as a condition, stays.
    const { where, encoding, trim, onError } = settings;
    step(() => ({ type: wanted, settings: { where, encoding, trim, onError, ...proposal.settings } }));
  };
  const take = async (given: Sample): Promise<void> => {
    if (Object.values(settings).flat().every(isEmpty)) await proposeFor(given);
    setSample(given);
    onSample?.(given);
  };
  useEffect(() => setCurrent(0), [sample]);

  const leave = async (): Promise<void> => {
    if (
      history.length === 1 ||
      (await confirm('Leave the builder', 'The changes to the filter are lost.', 'Leave'))
    )
      onClose();
  };
  const isFixed = allFields(settings).some(({ start, width }) => start ?? width);
  const toggleFixed = (): void => {
    if (isFixed) onChange({ fields: [] });
    setAsLines(!(asLines || isFixed));
  };
  const found = trial?.fields ?? [];
  const tools = sample && (
    <>
      {!fixedType && (
        <select
          class="lw-builder-kind"
          aria-label="Kind of filter"
          value={type}
          onChange={(event) =>
            void proposeFor(sample, event.currentTarget.value as FilterType).catch((thrown: unknown) =>
              notify(messageOf(thrown), 'error'),
            )
          }
        >
          {FILTER_TYPES.map((one) => (
            <option key={one} value={one}>
              {descriptions.get(one)!.title}
            </option>
          ))}
        </select>
      )}
      <span class="lw-muted lw-clip">{sample.name}</span>
      <Button icon="folder-open-o" onClick={() => setSample(undefined)}>
        Another sample
      </Button>
      <Button icon="magic" onClick={() => proposeFor(sample)}>
        Propose settings
      </Button>
      {type === 'lw-text-filter' && (
        <Button icon="columns" pressed={asLines || isFixed} onClick={toggleFixed}>
          Fixed width
        </Button>
      )}
      <Button
        icon="undo"
        title="Undo"
        disabled={history.length === 1}
        onClick={() => setHistory(history.slice(0, -1))}
      />
    </>
  );
  const footer = (
    <>
      <Button onClick={leave}>Cancel</Button>
      <Button look="primary" onClick={() => onClose(filter)}>
        Use these settings
      </Button>
    </>
  );
  return (
    <View
      title={`Build the ${descriptions.get(type)!.title}`}
      icon="filter"
      {...{ tools, footer }}
      onClose={leave}
    >
      {!sample ? (
        <SampleIntake onSample={take} />
      ) : (
        <div class="lw-builder">
          <section class="lw-builder-sample">
            {error ? (
              <Notice tone="error">{error}</Notice>
            ) : (
              trial && <SamplePane view={trial.view} {...{ filter, onChange }} />
            )}
          </section>
          {trial && (
            <RecordsPane
              {...{ trial, settings, current }}
              busy={answer?.question !== question}
              onChoose={setCurrent}
            />
          )}
          <aside>
            <Tabs<keyof typeof TABS> tabs={TABS} current={tab} onChange={setTab} />
            <div class="lw-builder-scroll lw-stack">
              {tab === 'fields' && <FieldsPanel {...{ filter, found, onChange }} />}
              {tab === 'structure' && <SettingsPanel {...{ filter, found, onChange }} />}
              {tab === 'label' && (
                <LabelPanel
                  {...{ label, settings, found, onChange }}
                  earlier={variables}
                  record={trial?.records[current]?.fields}
                  onLabel={setLabel}
                />
              )}
            </div>
          </aside>
        </div>
      )}
    </View>
  );
}
