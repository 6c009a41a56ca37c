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

async function checkLabelFiles(service: Service): Promise<Problem[]> {
  const { folder, labels } = service.workspace;
  const files = new Map(
    labels.list().map(({ name, path }) => [name, relative(folder, path).replaceAll(sep, '/')]),
  );
  return (await checkLabels(service)).map((finding) => ({ ...finding, file: files.get(finding.label)! }));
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
    const labels = await checkLabelFiles(service);
    const { problem } = service.workspace.printers;
    if (!problem) return [...flows, ...labels];
    // Every label, and every node that names a printer, would repeat this fault.
    const others = [...flows, ...labels].filter(({ code }) => code !== problem.code);
    return [unreadable(PRINTERS_FILE, problem), ...others];
  } finally {
    await service.close();
  }
}
