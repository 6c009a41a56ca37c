import type { Language } from '../../render/task.js';
import {
  Busy,
  isDocument,
  joinBytes,
  NotTaken,
  Refused,
  type Link,
  type LinkContext,
  type Parcel,
  type Reading,
} from '../link.js';
import { ippRequest, type Attributes, type Endpoint, type IppAnswer, type IppRequest } from './request.js';

const RAW = ['application/vnd.cups-raw', 'application/octet-stream'];

/** The first that the printer lists is used, or else the last. */
const FORMATS: Record<Language, string[]> = {
  zpl: ['application/vnd.zebra-zpl', ...RAW],
  epl: ['application/vnd.eltron-epl', ...RAW],
  tspl: RAW,
  pdf: ['application/pdf'],
  png: ['image/png'],
};

const ENDINGS: Record<string, 'printed' | 'cancelled' | 'failed'> = {
  completed: 'printed',
  canceled: 'cancelled',
  aborted: 'failed',
};

const STOPS_PRINTING =
  /-error$|^(media-(empty|jam|needed)|(cover|door)-open|(toner|marker-supply)-empty|paused)$/;
const FAULT_OF_THE_DOCUMENT = /^client-error-(document-|attributes-or-values|conflicting|request-entity)/;

const ABOUT_PRINTER = [
  'printer-state',
  'printer-state-reasons',
  'printer-is-accepting-jobs',
  'document-format-supported',
  'print-scaling-supported',
];

const SLOWEST_BYTES_PER_MILLISECOND = 10;

const listOf = (value: unknown): string[] => [value ?? []].flat().map(String);
const succeeded = ({ statusCode }: IppAnswer): boolean => statusCode?.startsWith('successful') ?? false;

function complaintIn(answer: IppAnswer): string {
  const detail = answer['operation-attributes-tag']?.['status-message'];
  return `it answered ${answer.statusCode}${detail ? ` (${String(detail)})` : ''}`;
}

export function reasonsIn(printer: Attributes): string[] {
  const listed = listOf(printer['printer-state-reasons']).filter((reason) => reason !== 'none');
  let reasons = listed.filter((reason) => STOPS_PRINTING.test(reason));
  if (reasons.length === 0 && printer['printer-state'] === 'stopped')
    reasons = listed.length ? listed : ['other'];
  if (reasons.length === 0 && printer['printer-is-accepting-jobs'] === false)
    reasons = ['not-accepting-jobs'];
  return [...new Set(reasons.map((reason) => reason.replace(/-(error|warning|report)$/, '')))];
}

export async function ippLink(endpoint: Endpoint, { printer, signal }: LinkContext): Promise<Link> {
  const { language } = printer.target;
  const ask = (request: IppRequest): Promise<IppAnswer> => ippRequest(endpoint, request, signal);
  const jobs: { id: unknown; units: number }[] = [];
  let oneAtATime = false;

  async function aboutPrinter(): Promise<Attributes> {
    const attributes = { 'requested-attributes': ABOUT_PRINTER };
    const answer = await ask({ operation: 'Get-Printer-Attributes', attributes });
    if (!succeeded(answer)) throw new Error(complaintIn(answer));
    return answer['printer-attributes-tag'] ?? {};
  }

  const abilities = await aboutPrinter();
  let fresh: Attributes | undefined = abilities;
  const supported = listOf(abilities['document-format-supported']);
  const format = FORMATS[language].find((one) => supported.includes(one)) ?? FORMATS[language].at(-1);
  // A label that is scaled to fit the page no longer has bars of whole dots.
  const unscaled = isDocument(language) && listOf(abilities['print-scaling-supported']).includes('none');

  async function write(parcels: Parcel[]): Promise<'taken'> {
    const { label, job, tray, jobName } = parcels[0]!;
    const settings = {
      ...(unscaled && { 'print-scaling': 'none' }),
      ...(tray && { 'media-col': { 'media-source': tray } }),
    };
    const answer = await ask({
      operation: 'Print-Job',
      attributes: { 'job-name': `${(jobName ?? label).slice(0, 60)} ${job}`, 'document-format': format },
      job: Object.keys(settings).length > 0 ? settings : undefined,
      document: joinBytes(parcels),
    });
    if (answer.statusCode === 'server-error-busy') {
      oneAtATime = true;
      throw new Busy();
    }
    if (FAULT_OF_THE_DOCUMENT.test(answer.statusCode ?? '')) throw new Refused(`${complaintIn(answer)}.`);
    if (!succeeded(answer)) throw new NotTaken(complaintIn(answer));
    const units = parcels.reduce((sum, { counts }) => sum + counts.length, 0);
    jobs.push({ id: answer['job-attributes-tag']?.['job-id'], units });
    return 'taken';
  }

  /** `sent` where the printer has forgotten the job, or never named it. */
  async function endingOf(id: unknown): Promise<NonNullable<Reading['ended']>[number] | undefined> {
    if (id === undefined) return 'sent';
    const attributes = { 'job-id': id, 'requested-attributes': ['job-state'] };
    const answer = await ask({ operation: 'Get-Job-Attributes', attributes });
    return succeeded(answer) ? ENDINGS[String(answer['job-attributes-tag']?.['job-state'])] : 'sent';
  }

  async function look(): Promise<Reading> {
    const reasons = reasonsIn(fresh ?? (await aboutPrinter()));
    fresh = undefined;
    const ended: Reading['ended'] = [];
    for (let ending; jobs[0] && (ending = await endingOf(jobs[0].id));)
      ended.push(...Array<typeof ending>(jobs.shift()!.units).fill(ending));
    return { reasons, ended, busy: jobs.length > 0, full: oneAtATime && jobs.length > 0 };
  }

  return {
    usable: true,
    spools: true,
    most: isDocument(language) ? 1 : undefined,
    timeFor: (bytes) => bytes / SLOWEST_BYTES_PER_MILLISECOND,
    write,
    ...(printer.status !== 'off' && { look }),
    close: async () => {},
  };
}
