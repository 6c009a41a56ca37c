import { asBuffer } from '../base/bytes.js';
import { deferred, ignore } from '../base/async.js';
import { toLabelwireError, type LabelwireError } from '../base/errors.js';
import type { Engine } from '../render/engine.js';
import { Job, type Ending } from './job.js';
import type { Lane, Runner, Waiting } from './lane.js';
import type { Press } from './output.js';
import type { StoredJob, StoredLedger } from './stored-ledger.js';

const LARGE_INPUT_BYTES = 64 * 1024;

/** A job from its arrival until it is released or has failed, through as many runs as that takes. */
export class Accepted implements Waiting {
  admitted = true;
  /** The run that is under way. */
  job?: Job;
  private readonly ending = deferred<Ending>();

  constructor(
    readonly stored: StoredJob,
    readonly arrival: number,
    readonly ledger: StoredLedger,
    private readonly lane: Lane,
    private readonly pressFor: (engine?: Engine) => Press,
    /** Its last run was cut off. */
    private again = false,
  ) {}

  /** Never rejects. */
  get ended(): Promise<Ending> {
    return this.ending.promise;
  }

  async start(runner: Runner): Promise<void> {
    const job = this.newRun(runner.engine);
    // A thread takes as long to start as a large file takes to check.
    if (job.input.data.length > LARGE_INPUT_BYTES) this.pressFor(runner.engine).engine.warmUp();
    try {
      if (this.again) job.input.data = asBuffer(await this.ledger.beginRerun());
      if (!job.failure) await runner.run(job);
      job.finish();
    } catch (error) {
      job.fail(toLabelwireError(error));
    }
    if (!job.runsAgain) return;
    this.again = true;
    this.job = undefined;
    this.lane.add(this);
  }

  /** Ends the job, whether it is running or still waiting. */
  fail(error: LabelwireError): void {
    if (this.lane.remove(this)) this.newRun().fail(error);
    else this.job?.fail(error);
  }

  /** For input that was not taken after all. */
  withdraw(): void {
    this.stored.turn?.pass();
    this.lane.remove(this);
    this.ending.resolve({});
  }

  private newRun(engine?: Engine): Job {
    const { id, trigger, input } = this.stored;
    const job = (this.job = new Job({
      id,
      trigger,
      input,
      press: this.pressFor(engine),
      ledger: this.ledger,
    }));
    job.ended.then((ending) => job.runsAgain || this.ending.resolve(ending)).catch(ignore);
    return job;
  }
}
