import { fold } from '../../base/names.js';

const INTERNAL = new Set(
  [
    ...['Date', 'Time', 'ComputerName', 'SystemUserName', 'UserName', 'DefaultPrinterName', 'Hostname'],
    ...['TriggerFileName', 'ShortTriggerFileName', 'DataFileName', 'ShortDataFileName', 'PathDataFileName'],
    ...['JobId', 'RecordNumber', 'RecordCount', 'LabelNumber', 'LabelCount'],
  ].map(fold),
);

/** Whether a job gives this variable a value by itself. */
export function isInternal(name: string): boolean {
  return INTERNAL.has(fold(name));
}
