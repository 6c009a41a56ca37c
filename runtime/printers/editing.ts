import { readFile } from 'node:fs/promises';
import { systemCode } from '../base/errors.js';
import { replaceFile } from '../base/files.js';
import { checkShape, editedText, parseJson } from '../base/json-file.js';
import { ignore } from '../base/async.js';
import { PRINTERS_FILE, printersSchema, type PrinterRegistry } from './registry.js';

type Entry = Record<string, unknown> & { failover?: string[] };

/** printers.json as it is written, with no default filled in. */
interface Written {
  default?: string;
  printers: Record<string, Entry>;
}

let lastEdit: Promise<unknown> = Promise.resolve();

async function readWritten({ path }: PrinterRegistry): Promise<Written> {
  const bytes = await readFile(path).catch((error: unknown) => {
    if (systemCode(error) === 'ENOENT') return Buffer.from('{}');
    throw error;
  });
  const file = parseJson(editedText(bytes), PRINTERS_FILE, 'printers-invalid') as Written;
  return { ...file, printers: { ...file.printers } };
}

/** The file changes only if the result is right as a whole. */
function edit(registry: PrinterRegistry, change: (file: Written) => void): Promise<void> {
  const editing = lastEdit.then(async () => {
    const file = await readWritten(registry);
    change(file);
    checkShape(file, printersSchema, PRINTERS_FILE, 'printers-invalid');
    await replaceFile(registry.path, `${JSON.stringify(file, null, 2)}\n`);
    registry.refresh();
  });
  lastEdit = editing.catch(ignore);
  return editing;
}

export async function writtenSettings(registry: PrinterRegistry, name: string): Promise<Entry> {
  return (await readWritten(registry)).printers[name] ?? {};
}

/** Adds the printer, or replaces its settings. The first printer becomes the default. */
export function savePrinter(
  registry: PrinterRegistry,
  name: string,
  settings: Entry,
  isDefault: boolean | undefined,
): Promise<void> {
  return edit(registry, (file) => {
    if (isDefault ?? Object.keys(file.printers).length === 0) file.default = name;
    else if (isDefault === false && registry.default?.name === name) delete file.default;
    file.printers = { ...file.printers, [name]: settings };
  });
}

/** It also stops being the default, and the failover of others. */
export function removePrinter(registry: PrinterRegistry, name: string): Promise<void> {
  const isIt = (other: string): boolean => registry.lookUp(other)?.name === name;
  return edit(registry, (file) => {
    delete file.printers[name];
    if (file.default !== undefined && isIt(file.default)) delete file.default;
    for (const entry of Object.values(file.printers))
      entry.failover &&= entry.failover.filter((other) => !isIt(other));
  });
}
