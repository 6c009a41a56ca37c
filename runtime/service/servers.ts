// What the servers that share a database know of each other.
import { join } from 'node:path';
import { readFileSync } from 'node:fs';
import { hashOf } from '../base/files.js';
import { VERSION } from '../base/package.js';
import serversPart from '../jobs/store/parts/servers.js';
import type { EngineLoad } from '../render/engine.js';
import type { TriggerSummary } from '../sources/triggers.js';
import type { Service } from './service.js';

export const REPORT_MILLISECONDS = 2000;
const SILENT_MILLISECONDS = 10_000;
const FORGET_MILLISECONDS = 24 * 60 * 60_000;

interface Report {
  version: string;
  stopped: boolean;
  engines: EngineLoad[];
  triggers: TriggerSummary[];
  /** Hashes, by what people call the thing. */
  files: Record<string, string>;
}

export interface ServerSummary extends Omit<Report, 'files' | 'stopped'> {
  name: string;
  self: boolean;
  state: 'running' | 'stopped' | 'lost';
  lastSeenAt: string;
  warnings: string[];
}

function hashOfJsonFile(path: string): string {
  try {
    return hashOf(readFileSync(path, 'utf8').replace(/\s+/g, ''));
  } catch {
    return '';
  }
}

function reportOf({ workspace, engines, triggers, flowsHash }: Service, stopped: boolean): Report {
  const labels = workspace.labels
    .list()
    .map(({ name, label }) => [`The label ${name}`, label?.version.hash ?? '']);
  return {
    version: VERSION,
    stopped,
    engines: [...engines].map((engine) => engine.load()),
    triggers: triggers.list(),
    files: {
      'The version of Labelwire': VERSION,
      'The flow file': flowsHash,
      'printers.json': hashOfJsonFile(join(workspace.folder, 'printers.json')),
      ...Object.fromEntries(labels),
    },
  };
}

export async function reportSelf(service: Service, stopped = false): Promise<void> {
  const { store, ownership } = service;
  await store
    .part(serversPart)
    .report(ownership.server, reportOf(service, stopped), Date.now() - FORGET_MILLISECONDS);
}

function differences(own: Report, others: { name: string; report: Report }[]): string[] {
  const things = new Set(
    [own, ...others.map(({ report }) => report)].flatMap(({ files }) => Object.keys(files)),
  );
  return [...things].flatMap((thing) => {
    const unlike = others.filter(({ report }) => report.files[thing] !== own.files[thing]);
    return unlike.length
      ? [`${thing} differs from that on ${unlike.map(({ name }) => name).join(', ')}.`]
      : [];
  });
}

/** This server as it is now, and the others as they last said. */
export async function listServers(service: Service): Promise<ServerSummary[]> {
  const { store, ownership } = service;
  const now = Date.now();
  const stored = ownership.shared ? await store.part(serversPart).list() : [];
  const servers = [
    { name: ownership.server, seenAt: now, report: reportOf(service, false) },
    ...stored
      .filter(({ name }) => name !== ownership.server)
      .map((row) => ({ ...row, report: row.report as Report })),
  ].sort((a, b) => a.name.localeCompare(b.name));
  const running = servers.filter(
    ({ seenAt, report }) => !report.stopped && now - seenAt < SILENT_MILLISECONDS,
  );
  return servers.map((server) => {
    const { name, seenAt, report } = server;
    const state = running.includes(server) ? 'running' : report.stopped ? 'stopped' : 'lost';
    const others = running.filter((other) => other !== server);
    return {
      name,
      self: name === ownership.server,
      state,
      version: report.version,
      lastSeenAt: new Date(seenAt).toISOString(),
      engines: state === 'running' ? report.engines : [],
      triggers: state === 'running' ? report.triggers : [],
      warnings: state === 'running' ? differences(report, others) : [],
    };
  });
}
