import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Visit } from '../../nodes/editor/tracer.js';
import { mayEdit, showNode } from '../frame/canvas.js';
import { useSignal } from '../frame/signal.js';
import { Button, Empty, Notice } from '../frame/widgets.js';
import { VariableTable } from '../sidebar/preview-view.js';
import { counted, timeOf } from '../sidebar/words.js';
import { changesOf, chooseTrace, durationOf, inspection, refreshTraces } from './traces.js';
import { showRecord, switchInspector, traces, type Inspection, type TraceSummary } from './traces.js';
import { VisitPicture } from './visit-picture.js';

const LOOK_EVERY_MILLISECONDS = 1500;

function VisitCard({ visit, shown }: { visit: Visit; shown: Inspection }): VNode {
  const node = RED.nodes.node(visit.node) ?? RED.nodes.junction(visit.node);
  const name = node ? RED.utils.getNodeLabel(node, node.type) : 'a node that was removed';
  const isOpen = shown.opened === visit.number;
  const changes = changesOf(visit).length;
  const toggle = (): void => {
    inspection.value = { ...shown, opened: isOpen ? undefined : visit.number };
    if (!isOpen) showNode(visit.node);
  };
  return (
    <section class={`lw-card lw-entry ${isOpen ? 'lw-opened' : ''}`} aria-label={name}>
      <button type="button" class="lw-item" aria-expanded={isOpen} onClick={toggle}>
        <span class="lw-row">
          <strong class="lw-grow lw-clip">{name}</strong>
          {visit.failed && <span class="lw-badge lw-error">failed</span>}
          {changes > 0 && <span class="lw-badge lw-success">{changes} changed</span>}
          <span class="lw-muted">{durationOf(visit.milliseconds)}</span>
        </span>
      </button>
      {isOpen && (
        <>
          <div class="lw-muted">
            {[visit.label && `Label ${visit.label}`, visit.printer && `Printer ${visit.printer}`]
              .filter(Boolean)
              .join(' · ')}
          </div>
          <VisitPicture visit={visit} inspection={shown} />
          <VariableTable variables={visit.after ?? visit.before} before={visit.before} />
          {Object.keys({ ...visit.before, ...visit.after }).length === 0 && (
            <div class="lw-muted">No variable is set here.</div>
          )}
        </>
      )}
    </section>
  );
}

function Path({ shown }: { shown: Inspection }): VNode {
  const { trace, records, record, visits } = shown;
  return (
    <>
      <div class="lw-row">
        <Button icon="chevron-left" title="All traces" onClick={() => chooseTrace(undefined)} />
        <strong class="lw-grow lw-clip">{trace.input ?? trace.trigger}</strong>
        <span class="lw-muted">{timeOf(trace.startedAt)}</span>
      </div>
      {trace.error && <Notice tone="error">{trace.error.message}</Notice>}
      {records.length > 1 && (
        <div class="lw-row lw-entry-tools">
          <span class="lw-grow lw-clip">
            Record {records[record]![0]!.record} <span class="lw-muted">{records[record]![0]!.where}</span>
          </span>
          <Button
            icon="step-backward"
            title="Previous record"
            disabled={record === 0}
            onClick={() => showRecord(trace, record - 1)}
          />
          <Button
            icon="step-forward"
            title="Next record"
            disabled={record === records.length - 1}
            onClick={() => showRecord(trace, record + 1)}
          />
        </div>
      )}
      {visits.map((visit) => (
        <VisitCard key={visit.number} visit={visit} shown={shown} />
      ))}
      {trace.visitCount > trace.visits.length && (
        <div class="lw-muted">
          Of {counted(trace.visitCount, 'step')}, the trace holds the first and the last.
        </div>
      )}
    </>
  );
}

function TraceCard({
  trace: { job, input, trigger, startedAt, visitCount, preview, error },
}: {
  trace: TraceSummary;
}): VNode {
  return (
    <section class="lw-card lw-entry">
      <button type="button" class="lw-item" onClick={() => void chooseTrace(job).catch(refreshTraces)}>
        <span class="lw-row">
          <strong class="lw-grow lw-clip">{input ?? trigger}</strong>
          {preview && <span class="lw-badge lw-info">preview</span>}
          {error && <span class="lw-badge lw-error">failed</span>}
        </span>
        <span class="lw-muted">
          {[timeOf(startedAt), input && trigger, counted(visitCount, 'step')].filter(Boolean).join(' · ')}
        </span>
      </button>
    </section>
  );
}

export function InspectorTab(): VNode {
  const state = useSignal(traces);
  const shown = useSignal(inspection);
  useEffect(() => {
    // The sidebar says when the server is gone.
    const look = (): void => void (mayEdit() && !document.hidden && refreshTraces().catch(() => {}));
    look();
    const timer = state?.on ? setInterval(look, LOOK_EVERY_MILLISECONDS) : undefined;
    return () => clearInterval(timer);
  }, [state?.on]);

  if (shown) return <Path shown={shown} />;
  const on = state?.on === true;
  return (
    <>
      <div class="lw-row">
        <Button
          icon={on ? 'stop' : 'circle'}
          look={on ? undefined : 'primary'}
          disabled={!mayEdit()}
          onClick={() => switchInspector(!on)}
        >
          {on ? 'Stop tracing' : 'Start tracing'}
        </Button>
      </div>
      {state?.items.map((trace) => (
        <TraceCard key={trace.job} trace={trace} />
      ))}
      {!state?.items.length && (
        <Empty icon="search">
          {on
            ? 'Now run a job, or a preview. It will appear here.'
            : 'Trace jobs to see on the canvas the path that each took, and its variables at every node.'}
        </Empty>
      )}
    </>
  );
}
