import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setLocale, setTimeZone } from '../base/clock.js';
import { LabelwireError } from '../base/errors.js';
import { Folders } from '../base/folders.js';
import { checkShape, editedText, parseJson } from '../base/json-file.js';
import type { Limits } from '../base/limits.js';
import { LiveFile } from '../base/live-file.js';
import type { Log } from '../base/log.js';
import { LabelLibrary } from '../labels/library.js';
import { PrinterRegistry } from '../printers/registry.js';
import { settingsSchema, type Settings } from './settings.js';

const SETTINGS_FILE = 'labelwire.json';

/** The files that users edit. Each change applies without a restart. */
export class Workspace {
  readonly folder: string;
  readonly dataFolder: string;
  readonly fontFolder: string;
  /** Flows may read what is in it; it is emptied at start. */
  readonly temporaryFolder: string;
  readonly labels: LabelLibrary;
  readonly printers: PrinterRegistry;
  private readonly file: LiveFile<{ settings: Settings; folders: Folders }>;

  /** `log` hears of each broken edit. */
  constructor(folder: string, log: Log) {
    this.folder = resolve(folder);
    if (!statSync(this.folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw new LabelwireError(
        'workspace-missing',
        `There is no workspace at ${this.folder}. Make one with: labelwire init`,
      );
    }
    this.dataFolder = join(this.folder, 'data');
    this.fontFolder = join(this.folder, 'fonts');
    this.temporaryFolder = join(this.folder, 'out', '.tmp');
    this.file = new LiveFile(
      join(this.folder, SETTINGS_FILE),
      (bytes) => this.readSettings(bytes),
      (problem) => log.error(`${problem.message} The last good version stays in use.`),
    );
    this.printers = new PrinterRegistry({ folder: this.folder, log });
    this.labels = new LabelLibrary({
      folder: join(this.folder, 'labels'),
      log,
      context: () => {
        const { settings, folders } = this.file.get();
        return { limits: settings.limits, folders, timeZone: settings.timeZone, locale: settings.locale };
      },
    });
  }

  get settings(): Settings {
    return this.file.get().settings;
  }

  get limits(): Limits {
    return this.settings.limits;
  }

  get folders(): Folders {
    return this.file.get().folders;
  }

  private readSettings(bytes: Buffer | undefined): { settings: Settings; folders: Folders } {
    const given = bytes ? parseJson(editedText(bytes), SETTINGS_FILE, 'settings-invalid') : {};
    const settings = checkShape(given, settingsSchema, SETTINGS_FILE, 'settings-invalid');
    setTimeZone(settings.timeZone);
    setLocale(settings.locale);
    return { settings, folders: new Folders(this.folder, settings.folders) };
  }
}
