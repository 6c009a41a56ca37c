// Everything that can be found wrong in a workspace without running it.
import { existsSync } from 'node:fs';
import { basename, join, relative, resolve, sep } from 'node:path';
import { Analysis } from '../../nodes/editor/analysis/analysis.js';
import { lineOf } from '../../nodes/editor/analysis/finding.js';
import { loadDefinitions } from '../../nodes/kit/catalogue.js';
import { LabelwireError, reportOf, type ErrorReport } from '../base/errors.js';
import { PRINTERS_FILE } from '../printers/registry.js';
import { checkLabels } from '../service/label-check.js';
import { Service } from '../service/service.js';
import { readFlowFile } from '../workspace/flow-file.js';

export interface Problem extends ErrorReport {
  level: 'error' | 'warning';
  /** From the workspace. The message begins with it too. */
  file: string;
  node?: string;
  setting?: string;
  label?: string;
  printer?: string;
}

function unreadable(file: string, error: unknown): Problem {
  if (!(error instanceof LabelwireError)) throw error;
  return { level: 'error', ...reportOf(error), file };
}

async function checkFlows({ workspace }: Service, path: string): Promise<Problem[]> {
  const file = basename(path);
  try {
    const analysis = new Analysis(readFlowFile(path), { definitions: await loadDefinitions(), workspace });
    return analysis.findings().map((finding) => {
      const { level, code, node, setting } = finding;
      return { level, code, message: `${file}: ${lineOf(finding)}`, file, node, setting };
    });
  } catch (error) {
    return [unreadable(file, error)];
  }
}

export async function checkWorkspace(folder: string, flowFile?: string): Promise<Problem[]> {
  const silent = { info() {}, warn() {}, error() {} };
  let service: Service;
  try {
    service = await Service.open(folder, { mode: 'offline', log: silent });
  } catch (error) {
    if (!existsSync(folder)) throw error;
    return [unreadable('labelwire.json', error)];
  }
  try {
    const flows = await checkFlows(service, flowFile ? resolve(flowFile) : join(folder, 'flows.json'));
    const { problem } = service.workspace.printers;
    // Each label is tried on each printer, so with no printers to be read every label would repeat that fault.
    if (problem)
      return [unreadable(PRINTERS_FILE, problem), ...flows.filter(({ code }) => code !== problem.code)];
    const labels = await checkLabels(service);
    const files = new Map(
      service.workspace.labels
        .list()
        .map((entry) => [entry.name, relative(folder, entry.path).replaceAll(sep, '/')]),
    );
    return [...flows, ...labels.map((one) => ({ ...one, file: files.get(one.label)! }))];
  } finally {
    await service.close();
  }
}
