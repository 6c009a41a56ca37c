// Runs a command list in a job: once to check all of it, and then for its labels.
import { breather, type MaybePromise } from '../base/async.js';
import { LabelwireError } from '../base/errors.js';
import { fold } from '../base/names.js';
import type { Lookup } from '../base/variables.js';
import type { Events } from '../jobs/events.js';
import type { RecordPosition } from '../jobs/internal-variables.js';
import type { Job } from '../jobs/job.js';
import type { Output, PrintOrder } from '../jobs/output.js';
import type { Workspace } from '../workspace/workspace.js';
import { placed } from './arguments.js';
import type { Command, CommandList } from './command.js';
import { fileEntry, gateEntry, type Message } from './entries.js';
import { exportEntries } from './export.js';
import { Interpreter, type Effects, type Setting } from './interpreter.js';

/** The job that the commands run in, and what its flow has chosen so far. A flow's step is one. */
export interface Scene {
  readonly job: Job;
  readonly workspace: Workspace;
  readonly service: { readonly events: Events };
  readonly output: Output;
  readonly data: Lookup;
  readonly internal: Lookup;
  readonly printer?: string;
  readonly record?: RecordPosition;
  readonly raiseLate?: PrintOrder['onProblem'];
  warn(message: string): void;
}

export interface RunOptions {
  /** The label that is open at the start. */
  label?: string;
  destination?: Setting['destination'];
  /** Keeps NiceWatch's habits. */
  nicewatch?: boolean;
  /** EXPORTLABEL also sends the format to the printer. */
  sendExports?: boolean;
}

interface Survey {
  prints: number;
  /** Of the prints whose quantity is a number. */
  labels: number;
  /** Whether it does anything but print. */
  acts: boolean;
  /** The last TEXTQUALIFIER. */
  qualifier?: string;
  /** A short list is kept, to spare reading it twice. */
  commands?: Command[];
}

/** Where hundreds survive, V8 puts all later commands in its old generation, and a long list is much slower. */
const MOST_KEPT_COMMANDS = 50;

/** For a progress bar: how many labels a job's commands ask for, once they have been checked. */
export const expectedLabels = new WeakMap<Job, number>();

async function interpret(
  list: CommandList,
  commands: Iterable<Command>,
  { job }: Scene,
  run: (command: Command) => unknown,
): Promise<void> {
  const breathe = breather();
  for (const command of commands) {
    try {
      const waiting = run(command);
      if (waiting instanceof Promise) await waiting;
    } catch (error) {
      throw error === job.failure ? error : placed(error, list.where(command.line));
    }
    const pause = breathe();
    if (!pause) continue;
    await pause;
    if (job.failure) throw job.failure;
  }
}

/** Finds what is wrong before any counter is drawn on or any label rendered. */
async function survey(list: CommandList, scene: Scene, setting: Setting): Promise<Survey> {
  const found: Survey = { prints: 0, labels: 0, acts: false, commands: [] };
  const most = scene.workspace.limits.labels;
  const room = most - scene.output.count;
  const interpreter = new Interpreter(setting, {
    print({ run: { quantity, copies, sets } }) {
      found.prints++;
      if (typeof quantity !== 'number' || (found.labels += quantity * copies * sets) <= room) return;
      throw new LabelwireError(
        'limit-labels',
        `The job would have more than ${most} labels. Split it, or raise limits.labels in labelwire.json.`,
      );
    },
    exportLabel: () => void (found.acts = true),
    signal(command) {
      if (command.kind === 'qualifier') found.qualifier = command.character;
      found.acts = true;
    },
    warn() {},
  });
  await interpret(list, list.commands(), scene, (command) => {
    if (found.commands && found.commands.push(command) > MOST_KEPT_COMMANDS) found.commands = undefined;
    interpreter.run(command);
  });
  return found;
}

/** The event is recorded once the job is safe, so that a file that fails shows no message. */
function showMessage({ job, service, output }: Scene, message: Message, holds: boolean): MaybePromise {
  const text = message.title ? `${message.title}: ${message.text}` : message.text;
  if (job.preview) return void job.log.push(`Not shown in a preview: ${text}`);
  void job.ended.then(({ error, summary }) => {
    if (error || !summary) return;
    const [type, level] = holds ? (['message-waiting', 'warning'] as const) : (['message', 'info'] as const);
    service.events.record({ type, level, message: text, job: job.id, trigger: job.trigger });
  });
  if (holds) return output.afterDelivery(gateEntry(message));
}

function effectsIn(scene: Scene, list: CommandList, options: RunOptions, onPrint: () => void): Effects {
  const { job, output, workspace } = scene;
  return {
    print(order, line, jobName) {
      onPrint();
      job.name ??= jobName;
      order.where = list.where(line);
      order.onProblem = scene.raiseLate;
      const { run } = order;
      if (options.nicewatch)
        run.unlimitedWithoutSource = Math.floor(
          (workspace.limits.labels - output.count) / run.copies / run.sets,
        );
      return output.print(order);
    },
    async exportLabel(command, label, destination) {
      const send = options.sendExports ?? false;
      for (const entry of await exportEntries(workspace, command, label, destination, send))
        await output.afterDelivery(entry);
    },
    signal(command) {
      if (command.kind === 'message') return showMessage(scene, command, options.nicewatch ?? false);
      if (command.kind !== 'qualifier') return output.afterDelivery(fileEntry(command));
    },
    warn: (message, line) => scene.warn(`${list.where(line)}: ${message}`),
  };
}

/** Gives the last TEXTQUALIFIER of the list, if it has one. */
export async function runCommands(
  list: CommandList,
  scene: Scene,
  options: RunOptions = {},
): Promise<string | undefined> {
  const { workspace, data, printer, record } = scene;
  const { label, destination } = options;
  const settingWith = (internal: Lookup): Setting => ({
    workspace,
    data,
    internal,
    label,
    printer,
    destination,
  });
  const found = await survey(list, scene, settingWith(scene.internal));
  if (found.prints === 0 && !found.acts) scene.warn('The commands print nothing.');
  expectedLabels.set(scene.job, found.labels);
  let printed = 0;
  // Outside a filter, each print is a record.
  const internal: Lookup = (name) => {
    if (!record && fold(name) === 'recordnumber') return String(printed);
    return !record && fold(name) === 'recordcount' ? String(found.prints) : scene.internal(name);
  };
  const interpreter = new Interpreter(
    settingWith(internal),
    effectsIn(scene, list, options, () => printed++),
  );
  await interpret(list, found.commands ?? list.commands(), scene, (command) => interpreter.run(command));
  return found.qualifier;
}
