import { Argument, Option, type Command } from 'commander';
import type { JobSummary, StoredLabel } from '../../jobs/summary.js';
import { callAndDeliver, callRoute } from '../call-route.js';
import { wholeNumber, withCommonOptions, type CommonOptions } from '../command-kit.js';

interface JobOptions extends CommonOptions {
  from?: number;
  to?: number;
  printer?: string;
  state?: string;
  trigger?: string;
  search?: string;
  limit?: number;
}

interface Page<Item> {
  items: Item[];
  next: string | null;
}

const listing = (): Promise<typeof import('../listing.js')> => import('../listing.js');
const pathOf = (id: string, rest = ''): string => `/jobs/${encodeURIComponent(id)}${rest}`;

function queryOf(values: Record<string, string | number | undefined>): string {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return `?${new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]))}`;
}

async function show(options: JobOptions, job: Promise<JobSummary>): Promise<void> {
  const result = await job;
  await (await listing()).sayJob(options, result);
}

/** A new job that has failed fails the command. */
async function showNew(options: JobOptions, job: Promise<JobSummary>): Promise<void> {
  await show(options, job);
  if ((await job).state === 'failed') process.exitCode = 1;
}

async function list(options: JobOptions): Promise<void> {
  const { state, trigger, printer, search, limit } = options;
  const path = `/jobs${queryOf({ state, trigger, printer, q: search, limit })}`;
  const { items } = await callRoute<Page<JobSummary>>(options, 'GET', path);
  const { sayList, countsInWords } = await listing();
  await sayList(options, items, {
    JOB: (job) => job.id,
    RECEIVED: (job) => job.receivedAt.replace(/\.\d+/, ''),
    TRIGGER: (job) => job.trigger,
    STATE: (job) => job.state,
    LABELS: countsInWords,
    NAME: (job) => job.name,
  });
}

async function labels(id: string, options: JobOptions): Promise<void> {
  const { state, from = 1, limit } = options;
  const path = pathOf(id, `/labels${queryOf({ state, cursor: from - 1, limit })}`);
  const { items, next } = await callRoute<Page<StoredLabel>>(options, 'GET', path);
  await (
    await listing()
  ).sayList(options, items, {
    NUMBER: (label) => label.index,
    STATE: (label) => label.state,
    LABEL: (label) => label.label,
    PRINTER: (label) => label.printer,
    VALUES: (label) =>
      Object.entries(label.variables)
        .map((pair) => pair.join('='))
        .join(' '),
  });
  if (next) console.error(`There are more: add --from ${Number(next) + 1}`);
}

export default (program: Command): void => {
  const jobs = program.command('jobs').description('list, cancel, retry and reprint jobs');
  const add = (usage: string, description: string, isDefault = false): Command =>
    withCommonOptions(jobs.command(usage, { isDefault }).description(description));
  const from = (help = 'the first label, counted from 1'): Option =>
    new Option('--from <number>', help).argParser(wholeNumber(1));
  const to = (): Option => new Option('--to <number>', 'the last label').argParser(wholeNumber(1));

  add('list', 'list the newest jobs (the default)', true)
    .option('--state <states>', 'only these states, with commas between')
    .option('--trigger <name>', 'only this trigger')
    .option('--printer <name>', 'only this printer')
    .option('--search <text>', 'only jobs with this in a value')
    .option('--limit <number>', 'how many', wholeNumber(1, 1000), 20)
    .action(list);

  add('show <id>', 'show one job').action((id: string, options: JobOptions) =>
    show(options, callRoute(options, 'GET', pathOf(id))),
  );

  add('labels <id>', "list a job's labels")
    .option('--state <state>', 'only this state')
    .addOption(from())
    .option('--limit <number>', 'how many', wholeNumber(1, 1000), 1000)
    .action(labels);

  add('cancel <id>', 'cancel what has not gone to a printer').action((id: string, options: JobOptions) =>
    show(options, callRoute(options, 'POST', pathOf(id, '/cancel'))),
  );

  add('retry <id>', "run a job's input through its flow again; needs the server")
    .addOption(from('the first label to print; needed where labels were released'))
    .action((id: string, options: JobOptions) =>
      showNew(options, callRoute(options, 'POST', pathOf(id, '/retry'), { from: options.from })),
    );

  add('reprint <id>', 'print labels again with the same values')
    .addOption(from())
    .addOption(to())
    .option('--printer <name>', 'another printer')
    .action((id: string, options: JobOptions) => {
      const body = { from: options.from, to: options.to, printer: options.printer };
      return showNew(options, callAndDeliver(options, 'POST', pathOf(id, '/reprint'), body));
    });

  add('settle <id>', 'decide on unknown labels')
    .addArgument(new Argument('<as>', 'what to make of them').choices(['printed', 'resend', 'cancelled']))
    .addOption(from())
    .addOption(to())
    .action((id: string, as: string, options: JobOptions) =>
      show(
        options,
        callAndDeliver(options, 'POST', pathOf(id, '/settle'), { as, from: options.from, to: options.to }),
      ),
    );
};
