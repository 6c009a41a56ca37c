import type { VNode } from 'preact';
import { api, path } from '../../frame/api.js';
import { useLive } from '../live.js';
import { may } from '../session.js';
import type { Engine, Page, Printer, Trigger } from '../types.js';
import { Badge, Card, Facts, Heading, Notice, Pending, Time } from '../widgets.js';
import { counted, stateOf } from '../words.js';
import { EngineLoads } from './overview.js';
import { PauseSwitch } from './printers.js';
import { aboutTrigger, TriggerState, TriggerSwitch } from './triggers.js';

interface Machine {
  name: string;
  version?: string;
  engines: Engine[];
  triggers: Trigger[];
}

type Server = Machine & { self: boolean; state: string; lastSeenAt: string; warnings: string[] };
type Plant = Machine & { url: string; problem?: string; printers: Printer[] };

const ASK_EVERY_MILLISECONDS = 3000;

function Triggers({ of, ...where }: { of: Trigger[]; root?: string; server?: string }): VNode {
  return (
    <ul class="rows">
      {of.map((trigger) => (
        <li key={trigger.name}>
          <div>
            <b>Trigger {trigger.name}</b>
            <small>{aboutTrigger(trigger)}</small>
          </div>
          <TriggerState trigger={trigger} />
          {may('operator') && <TriggerSwitch trigger={trigger} {...where} />}
        </li>
      ))}
    </ul>
  );
}

function ServerCard({ server, alone }: { server: Server; alone: boolean }): VNode {
  const { name, self, state, version, lastSeenAt, warnings } = server;
  return (
    <Card title={self ? `${name} (this one)` : name} tools={<Badge state={state} />}>
      <div class="padded">
        {warnings.map((warning) => (
          <Notice tone="warn">{warning}</Notice>
        ))}
        <Facts
          of={[
            ['Version', version],
            ['Last seen', <Time at={lastSeenAt} />],
          ]}
        />
      </div>
      {state === 'running' && <EngineLoads of={server.engines} />}
      {state === 'running' && <Triggers of={server.triggers} server={alone ? undefined : name} />}
    </Card>
  );
}

function PlantCard({ plant }: { plant: Plant }): VNode {
  const { name, url, problem, version } = plant;
  const root = path`/plants/${name}`;
  const link = /^https?:/.test(url) && (
    <a href={`${url.replace(/\/$/, '')}/labelwire/`} target="_blank" rel="noreferrer">
      {url}
    </a>
  );
  return (
    <Card title={name} tools={<Badge state={problem ? 'offline' : 'running'} />}>
      <div class="padded">
        {problem && <Notice tone="bad">{problem}</Notice>}
        <Facts
          of={[
            ['Version', version],
            ['Its Print Manager', link || url],
          ]}
        />
      </div>
      <EngineLoads of={plant.engines} />
      <ul class="rows">
        {plant.printers.map((printer) => (
          <li key={printer.name}>
            <div>
              <b>Printer {printer.name}</b>
              <small>
                {[printer.message, `${counted(printer.queued, 'label')} waiting`].filter(Boolean).join(' ')}
              </small>
            </div>
            <Badge state={stateOf(printer)} />
            {may('operator') && <PauseSwitch printer={printer} root={root} />}
          </li>
        ))}
      </ul>
      <Triggers of={plant.triggers} root={root} />
    </Card>
  );
}

export function ServersPage(): VNode {
  const servers = useLive(
    (signal) => api.get<Page<Server>>('/servers', { signal }),
    [],
    ASK_EVERY_MILLISECONDS,
  );
  const plants = useLive((signal) => api.get<Page<Plant>>('/plants', { signal }), [], ASK_EVERY_MILLISECONDS);
  return (
    <>
      <Heading title="Servers" />
      <div class="stack">
        <h2>This plant</h2>
        <Pending of={servers} />
        <div class="cards large">
          {servers.value?.items.map((server, _, all) => (
            <ServerCard key={server.name} server={server} alone={all.length === 1} />
          ))}
        </div>
        <h2>Other plants</h2>
        <Pending of={plants} />
        {plants.value?.items.length === 0 && (
          <p class="hint">
            Independent servers appear here once they are listed under <code>plants</code> in{' '}
            <code>labelwire.json</code>.
          </p>
        )}
        <div class="cards large">
          {plants.value?.items.map((plant) => (
            <PlantCard key={plant.name} plant={plant} />
          ))}
        </div>
      </div>
    </>
  );
}
