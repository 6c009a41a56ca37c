import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { WrongUse } from './command-kit.js';

/** A password is never an argument: other users of the machine can see those, and the shell keeps them. */
export async function askPassword(): Promise<string> {
  if (!process.stdin.isTTY) {
    const [line] = (await text(process.stdin)).split(/\r?\n/);
    if (line) return line;
    throw new WrongUse('Give the password on standard input, or run the command in a terminal.');
  }
  const silent = new Writable({ write: (_bytes, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: silent, terminal: true });
  terminal.on('SIGINT', () => process.exit(130));
  const ask = async (prompt: string): Promise<string> => {
    process.stderr.write(prompt);
    const answer = await terminal.question('');
    process.stderr.write('\n');
    return answer;
  };
  try {
    const password = await ask('Password: ');
    if (password !== (await ask('Again: '))) throw new WrongUse('The two passwords differ.');
    return password;
  } finally {
    terminal.close();
  }
}
