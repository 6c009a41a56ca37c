import { join } from 'node:path';
import { messageOf } from '../../base/errors.js';
import { NotTaken, Refused, type Transport } from '../link.js';

/** Where a virtual printer's pictures are. A printer's name can hold anything, and a folder's cannot. */
export function pictureFolder(workspace: string, printer: string): string {
  return join(workspace, 'out', printer.replace(/[\\/:*?"<>|\p{Cc}]|^\.|\.$/gu, '_'));
}

const virtual: Transport = async ({ printer, folder, savePictures }) => ({
  usable: true,
  timeFor: () => Infinity,
  async write(parcels) {
    // A label always has the same file, so trying again doubles nothing.
    await savePictures(parcels, pictureFolder(folder, printer.name)).catch((error: unknown) => {
      throw error instanceof Refused ? error : new NotTaken(messageOf(error));
    });
    return 'printed';
  },
  close: async () => {},
});

export default virtual;
