// Scripts from Windows reach files, databases and the network through COM objects. Here, nodes do that.
import type { Position } from './errors.js';
import { tokenize } from './lexer.js';

export interface WindowsObject extends Position {
  name: string;
  /** Names the node to use instead. */
  message: string;
}

const PROVIDED = /^(scripting\.dictionary|vbscript\.regexp)$/i;

const REPLACEMENTS: [RegExp, string][] = [
  [
    /^(scripting\.filesystemobject|adodb\.stream)/i,
    "the Load Variable Data or Save Variable Data node (lw-load-variables, lw-save-variables), or Node-RED's file nodes",
  ],
  [/^(adodb|adox|dao)\./i, 'the SQL node (lw-sql)'],
  [/^(wscript\.shell|shell\.application)/i, 'the Run Program node (lw-run-program)'],
  [
    /^wscript\.network/i,
    'the variables ComputerName and SystemUserName, or the Set Printer node (lw-set-printer)',
  ],
  [/http|soap/i, "the Web Service node (lw-web-service), or Node-RED's http request node"],
  [/^(msxml|microsoft\.xml)/i, 'the XML Filter node (lw-xml-filter)'],
  [/^excel\./i, 'the Look-up or Text Filter node (lw-lookup, lw-text-filter)'],
  [/^(cdo|cdonts|outlook)\./i, 'the e-mail node of node-red-node-email'],
  [/^mscomm/i, 'ComPort, or the Write Serial and Read Serial nodes (lw-serial-write, lw-serial-read)'],
  [/^(nicelabel|bartender|lppx)/i, 'the Open Label and Print Label nodes (lw-open-label, lw-print)'],
  [/^wscript$/i, "MsgBox to leave a note, or Node-RED's delay node to wait"],
];

export function windowsObjectMessage(name: string): string {
  const instead =
    REPLACEMENTS.find(([pattern]) => pattern.test(name))?.[1] ??
    'the Run Program node (lw-run-program), or another Node-RED node';
  return `${name} is a Windows object, which scripts here do not have. Use ${instead}.`;
}

export function findWindowsObjects(source: string): WindowsObject[] {
  const tokens = tokenize(source);
  return tokens.flatMap(({ key, text, line, column }, i) => {
    if (key !== 'createobject' && key !== 'getobject' && key !== 'wscript') return [];
    const [next, argument] = [tokens[i + 1]!, tokens[i + 2]];
    if (key === 'wscript' && next.key !== '.') return [];
    const name =
      key === 'wscript' ? text : argument?.kind === 'string' ? argument.text : `What ${text} gives`;
    return PROVIDED.test(name) ? [] : [{ name, line, column, message: windowsObjectMessage(name) }];
  });
}
