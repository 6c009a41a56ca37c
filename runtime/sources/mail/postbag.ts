import { ignore } from '../../base/async.js';
import { LabelwireError, messageOf, quote } from '../../base/errors.js';
import { hashOf } from '../../base/files.js';
import type { Input } from '../../jobs/input.js';
import type { Receipt } from '../../jobs/journal.js';
import type { Intake } from '../intake.js';
import { Position } from '../polling.js';
import { inputTooLarge } from '../too-large.js';
import { contentsOf, headingOf, type ContentSettings } from './contents.js';
import type { Letter, Mailbox } from './mailbox.js';
import { mailRules, type Rules } from './rules.js';

export interface PostbagSettings extends Rules, ContentSettings {
  startAt: 'now' | 'beginning';
}

/** What a mail gives: the input of its jobs, or of the one failed job that says why there are none. */
interface Opened {
  inputs: Input[];
  problem?: LabelwireError;
}

/** Base64 makes a mail a third larger than its data. */
const MAIL_OVERHEAD = 1.4;

/** Goes through a mailbox's new mail. */
export class Postbag {
  private readonly position: Position<unknown>;
  private readonly isWanted: (subject: string, sender: string) => boolean;

  /** `source` names the mailbox. Triggers with other rules each have their own place in it. */
  constructor(
    private readonly mailbox: Mailbox,
    private readonly source: string,
    private readonly settings: PostbagSettings,
    private readonly intake: Intake,
  ) {
    this.position = new Position(intake, `${source}:${JSON.stringify([settings.subject, settings.from])}`);
    this.isWanted = mailRules(settings);
  }

  /** Takes the place of a mailbox that has none yet. */
  async begin(): Promise<void> {
    const place = await this.place();
    if (place) await this.position.save(place);
  }

  /** Takes some mail, and gives whether there may be more. `closed` ends the wait for its jobs. */
  async take(closed?: Promise<void>): Promise<boolean> {
    const before = await this.place();
    const { letters, place } = await this.mailbox.after(before);
    for (const letter of letters) {
      const { inputs, problem } = await this.open(letter);
      const receipts: Receipt[] = [];
      for (const input of inputs)
        receipts.push(await (problem ? this.intake.refuse(input, problem) : this.intake.accept(input)));
      const outcomes = Promise.all(receipts.map((receipt) => receipt.outcome()));
      outcomes.catch(ignore);
      const jobs = await (closed ? Promise.race([outcomes, closed]) : outcomes);
      if (!jobs) return false;
      // A mail that failed stays as it is, for a person to find.
      if (jobs.length === 0 || jobs.some(({ state }) => state === 'failed')) continue;
      await letter
        .putAway()
        .catch((error: unknown) =>
          this.intake.warn(
            `A mail was taken, but cannot be put away. It is not taken again. ${messageOf(error)}`,
          ),
        );
    }
    await this.mailbox.commit();
    await this.position.save(place);
    return letters.length > 0 || (before !== undefined && JSON.stringify(place) !== JSON.stringify(before));
  }

  async peek(): Promise<Input | undefined> {
    for (let place = await this.place(); ;) {
      const next = await this.mailbox.after(place);
      if (next.letters.length === 0) return undefined;
      for (const letter of next.letters) {
        const { inputs, problem } = await this.open(letter);
        if (problem) throw problem;
        if (inputs[0]) return inputs[0];
      }
      ({ place } = next);
    }
  }

  private async place(): Promise<unknown> {
    return (await this.position.load()) ?? (this.settings.startAt === 'now' ? this.mailbox.end() : undefined);
  }

  private async open(letter: Letter): Promise<Opened> {
    const header = await letter.header();
    const {
      subject = '',
      sender = '',
      messageId = letter.id,
    } = (await headingOf(header).catch(ignore)) ?? {};
    if (!this.isWanted(subject, sender)) return { inputs: [] };
    const variables = { MailFrom: sender, MailSubject: subject };
    // The server's own id would not know a mail that is delivered twice, or moved out and back.
    const identified = (input: Input, part: number): Input => ({
      ...input,
      variables,
      identity: { source: this.source, key: hashOf(`${messageId}\n${part}\n${hashOf(input.data)}`) },
    });
    const refused = (data: Buffer, cause: LabelwireError): Opened => ({
      inputs: [identified({ data, name: subject.slice(0, 100), contentType: 'message/rfc822' }, 0)],
      problem: cause.at(`The mail ${quote(subject)}`),
    });
    const { inputBytes } = this.intake.workspace.limits;
    if (letter.size > inputBytes * MAIL_OVERHEAD + header.length)
      return refused(header, inputTooLarge(inputBytes));
    const content = await letter.content();
    if (!content) return { inputs: [] };
    let inputs: Input[];
    try {
      inputs = await contentsOf(content, this.settings);
    } catch (error) {
      return refused(content, new LabelwireError('mail-invalid', `It cannot be read: ${messageOf(error)}.`));
    }
    if (inputs.some(({ data }) => data.length > inputBytes))
      return refused(header, inputTooLarge(inputBytes));
    if (inputs.length > 0) return { inputs: inputs.map(identified) };
    return refused(
      content,
      new LabelwireError('attachment-missing', `It has no attachment that fits ${this.settings.attachment}.`),
    );
  }
}
