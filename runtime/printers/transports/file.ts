import { resolve } from 'node:path';
import { localAddress } from '../address.js';
import { fileLink } from '../file-link.js';
import type { Transport } from '../link.js';

const file: Transport = ({ printer, folder }) => {
  const { path } = localAddress(printer.url);
  return fileLink(resolve(folder, path), /[\\/]$/.test(path), printer.target.language);
};

export default file;
