// XML command files: <nice_commands> with labels, and print jobs in them.
import type { XmlElement } from '../../filters/xml.js';
import { invalidCommand, printOf, switchOf } from '../arguments.js';
import type { Instruction } from '../command.js';
import { checkAttributes, misplaced, settingOf, variableOf, type XmlDialect } from './xml-dialect.js';

const JOB_ATTRIBUTES = [
  ...['printer', 'printer_name', 'quantity', 'skip', 'identical_copies', 'number_of_sets', 'job_name'],
  ...['print_to_file', 'print_to_file_append', 'clear_variable_values'],
];
const JOB = /^nice_commands\/label\/(session_)?print_job$/;
const SESSION = 'nice_commands/label/session_print_job/session';
const DETAIL =
  /^nice_commands\/label(\/print_job|\/session_print_job(\/session)?)?\/(variable|database|table)$/;

function isOn(element: XmlElement, attribute: string): boolean {
  return switchOf(attribute, settingOf(element, attribute) ?? 'false');
}

function startOfJob(job: XmlElement): Instruction[] {
  checkAttributes(job, JOB_ATTRIBUTES);
  const name = settingOf(job, 'job_name');
  return [
    { kind: 'printer', name: settingOf(job, 'printer') ?? settingOf(job, 'printer_name') },
    { kind: 'port', name: settingOf(job, 'print_to_file'), append: isOn(job, 'print_to_file_append') },
    ...(name ? [{ kind: 'job-name', name } as const] : []),
    ...(isOn(job, 'clear_variable_values') ? [{ kind: 'clear' } as const] : []),
    { kind: 'session', open: job.name.toLowerCase() !== 'print_job' },
  ];
}

export const niceXml: XmlDialect = (commands, limits) => {
  let job: XmlElement;
  const add = ({ line }: XmlElement, ...instructions: Instruction[]): void => {
    for (const instruction of instructions) commands.push({ ...instruction, line });
  };
  return {
    enter(path, element) {
      if (path === 'nice_commands') {
        const name = settingOf(element, 'login');
        if (name) add(element, { kind: 'login', name });
      } else if (path === 'nice_commands/label') {
        const name = settingOf(element, 'name');
        if (!name) throw invalidCommand('<label> has no name. Write <label name="…">.');
        add(element, { kind: 'label', name });
      } else if (JOB.test(path)) add((job = element), ...startOfJob(element));
      else if (path === SESSION) checkAttributes(element, JOB_ATTRIBUTES);
      else if (!DETAIL.test(path)) throw misplaced(element, path);
    },
    leave(path, element) {
      const tag = element.name.toLowerCase();
      if (tag === 'variable') {
        const [name, value] = variableOf(element, limits);
        add(element, { kind: 'set', name, value });
      } else if (tag === 'database' || tag === 'table') {
        const value = element.text.trim() || settingOf(element, 'name');
        if (!value) throw invalidCommand(`<${tag}> is empty. Name the ${tag} in it.`);
        add(element, { kind: 'data-source', source: { [tag]: value } });
      } else if (tag === 'print_job' || tag === 'session') {
        const [quantity = '1', ...more] = ['quantity', 'skip', 'identical_copies', 'number_of_sets'].map(
          (name) => settingOf(element, name) ?? settingOf(job, name),
        );
        add(element, printOf(element.line, [quantity, ...more]));
        if (isOn(job, 'clear_variable_values')) add(element, { kind: 'clear' });
      } else if (tag === 'label' && isOn(element, 'close')) add(element, { kind: 'close' });
    },
  };
};
