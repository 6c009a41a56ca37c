// One suite for the store, on both databases.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Cluster } from '#runtime/jobs/cluster/cluster';
import counters from '#runtime/jobs/store/parts/counters';
import jobLabels from '#runtime/jobs/store/parts/job-labels';
import journal from '#runtime/jobs/store/parts/journal';
import memory from '#runtime/jobs/store/parts/memory';
import queues from '#runtime/jobs/store/parts/queues';
import sending from '#runtime/jobs/store/parts/sending';
import spool from '#runtime/jobs/store/parts/spool';
import { SqliteStore } from '#runtime/jobs/store/sqlite-store';
import { freshDatabase } from '../support/databases.js';
import { temporaryFolder } from '../support/workspace.js';

const DATABASES = {
  async SQLite() {
    const file = join(temporaryFolder(), 'journal.sqlite');
    const { openDatabase } = await import('#runtime/base/sql/database');
    return {
      open: () => new SqliteStore({ file, readonly: false }),
      async setVersion(version) {
        const database = openDatabase({ url: `sqlite:${file}`, folder: '', timeoutSeconds: 30 });
        await database.query(`UPDATE versions SET version = ${version} WHERE part = 'journal'`);
        await database.close();
      },
    };
  },
  async PostgreSQL(context) {
    const { url, query, drop } = await freshDatabase(context);
    return {
      open: () => new Cluster('test', { url, readonly: false }).store,
      setVersion: (version) =>
        query(`UPDATE labelwire.versions SET version = ${version} WHERE part = 'journal'`),
      drop,
    };
  },
};

const FAULT = { code: 'bad', message: 'Bad.' };
const ALL_BYTES = Uint8Array.from({ length: 256 }, (_, i) => i);

for (const [name, make] of Object.entries(DATABASES)) {
  describe(`the store on ${name}`, () => {
    let database, store;
    let lastId = 0;

    async function reopen() {
      await store?.close();
      await (store = database.open()).open();
    }

    const newJob = (more) => ({
      ...{ id: `job${++lastId}`, lane: 'lane', trigger: 'inbox', receivedAt: Date.now(), owner: 1 },
      ...{ repeatable: true, details: {}, data: ALL_BYTES, ...more },
    });

    async function accepted(more) {
      const job = newJob(more);
      assert.equal(await store.part(journal).accept(job), undefined);
      return job.id;
    }

    /** Each letter is one label, and its printer code. */
    function hold(job, printer, letters, position = 0, first = 0) {
      const ones = [...letters].map(() => 1);
      const plan = {
        label: { name: 'item', hash: 'h' },
        target: { language: 'zpl' },
        settings: {},
        names: ['Sku'],
      };
      return store.part(spool).hold({
        ...{ job, position, first, count: letters.length, printer, plan: JSON.stringify(plan), files: [] },
        values: JSON.stringify({ rows: [...letters].map((letter) => [letter]), copies: ones }),
        rendered: { bytes: Buffer.from(letters), ends: ones.map((_, i) => i + 1), counts: ones },
      });
    }

    const release = (job, chunks = 1, final = true) =>
      store.part(spool).release({ job, chunks, final, warnings: [] });
    const take = async (printer, most) => (await store.part(sending).take({ printer, most })).parcels;
    const textOf = (parcels) => parcels.map(({ bytes }) => Buffer.from(bytes)).join('');
    const summary = (id) => store.part(journal).summary(id);

    before(async function () {
      database = await make(this);
      await reopen();
    });
    after(async () => {
      await store?.close();
      await database?.drop?.();
    });

    it('gives back every byte of an input, and its details', async () => {
      const details = { name: "O'Brien? \u{1F3F7}.csv", variables: { Raw: 'a\0b' } };
      const id = await accepted({ details });
      assert.deepEqual(new Uint8Array(await store.part(journal).data(id)), ALL_BYTES);
      assert.deepEqual((await store.part(journal).input(id)).details, details);
    });

    it('knows input that comes again, until its job has failed with nothing released', async () => {
      const identity = { source: 'folder', key: 'a\0' };
      const again = (bodyHash) => store.part(journal).accept(newJob({ identity, bodyHash }));
      const id = await accepted({ identity, bodyHash: 'one' });
      assert.deepEqual(await again('one'), { id, sameBody: true });
      assert.deepEqual(await again('two'), { id, sameBody: false });
      await store.part(journal).fail(id, FAULT, []);
      assert.equal(await again('one'), undefined);
    });

    it('gives a printer no label before its release, and then all in the order of release', async () => {
      const [first, second] = [await accepted(), await accepted()];
      await Promise.all([hold(first, 'A', 'de', 1, 3), hold(second, 'A', 'xy'), hold(first, 'A', 'abc')]);
      assert.deepEqual(await take('A', 100), []);
      assert.equal((await summary(first)).labels.held, 5);
      await Promise.all([release(second), release(first, 2)]);
      assert.equal(textOf(await take('A', 4)), 'xyab');
      assert.equal(textOf(await take('A', 4)), 'cde');
    });

    it('cuts windows out of a large chunk', async () => {
      const [id, letters] = [await accepted(), 'abcdefghij'.repeat(2000)];
      await hold(id, 'Large', letters);
      await release(id);
      assert.equal(
        textOf(await take('Large', 9995)) + textOf(await take('Large', 10)),
        letters.slice(0, 10_005),
      );
    });

    it('drops the held labels of a job that fails, and releases nothing where a chunk is missing', async () => {
      const id = await accepted();
      await hold(id, 'B', 'ab');
      await assert.rejects(release(id, 2));
      const job = await store.part(journal).fail(id, FAULT, ['careful']);
      assert.deepEqual(
        [job.state, job.labels.total, job.error, job.warnings],
        ['failed', 0, FAULT, ['careful']],
      );
      assert.deepEqual(await take('B', 10), []);
    });

    it("keeps each label's state, and finishes the job with its last", async () => {
      const id = await accepted();
      await hold(id, 'C', 'abcd');
      await release(id);
      const [{ chunk }] = await take('C', 3);
      const change = (offset, count, to) => ({ chunk, offset, count, from: ['writing'], to });
      await store
        .part(sending)
        .record({ printer: 'C', changes: [change(0, 2, 'sent'), change(2, 1, 'unknown')] });
      assert.equal((await summary(id)).finishedAt, null);
      const job = await store.part(jobLabels).cancel(id);
      assert.deepEqual([job.state, typeof job.finishedAt], ['unknown', 'string']);
      const labels = await store.part(jobLabels).page(id, { after: 0, limit: 10 });
      assert.deepEqual(
        labels.map(({ state, variables }) => `${variables.Sku} ${state}`),
        ['a sent', 'b sent', 'c unknown', 'd cancelled'],
      );
    });

    it('gives nothing to a paused printer, and moves its waiting labels to another', async () => {
      const id = await accepted();
      await hold(id, 'D', 'abc');
      await release(id);
      await take('D', 1);
      await store.part(queues).setPaused('D', true);
      assert.deepEqual(await take('D', 10), []);
      const waiting = (await store.part(queues).waiting('D')).map((chunk) => chunk.id);
      assert.equal(await store.part(queues).move(waiting, 'D', 'E', true), 2);
      assert.equal(textOf(await take('E', 10)), 'bc');
    });

    it('lets one failed write take none of its group with it', async () => {
      const job = newJob();
      const results = await Promise.allSettled(
        [job, job, newJob()].map((one) => store.part(journal).accept(one)),
      );
      assert.deepEqual(
        results.map(({ status }) => status),
        ['fulfilled', 'rejected', 'fulfilled'],
      );
    });

    it('lets a read see the writes that were asked for before it', async () => {
      const writing = store.part(memory).set('area', 'key', { seen: 1 });
      assert.deepEqual(await store.part(memory).get('area', 'key'), { seen: 1 });
      await writing;
    });

    it('never gives a serial number twice, past 32 bits too', async () => {
      const range = { key: 'pallet', start: 2 ** 40, step: 1, max: 2 ** 50 };
      const draw = () => store.part(counters).reserve(range, 2, 2);
      const blocks = await Promise.all([draw(), draw()]);
      await reopen();
      assert.deepEqual(
        [...blocks, await draw()].map(({ first }) => first - range.start),
        [0, 2, 4],
      );
    });

    it('applies the crash rule', async () => {
      const lane = 'crashed';
      const [again, unacknowledged] = [await accepted({ lane }), await accepted({ lane, repeatable: false })];
      const [acted, partly] = [await accepted({ lane }), await accepted({ lane })];
      await store.part(journal).markActed(acted);
      await hold(partly, 'F', 'a');
      await release(partly, 1, false);
      await hold(partly, 'F', 'b', 1, 1);
      await reopen();
      for (let crashes = 1; crashes < 3; crashes++) {
        await store.part(journal).recover();
        assert.deepEqual(
          (await store.part(journal).adopt(1, lane)).map(({ id }) => id),
          [again],
        );
        await store.part(journal).beginRerun(again);
      }
      await store.part(journal).recover();
      for (const id of [again, unacknowledged, acted, partly])
        assert.equal((await summary(id)).error.code, 'interrupted');
      assert.equal(textOf(await take('F', 10)), 'a');
    });

    it('refuses what a later Labelwire has written', async () => {
      await store.close();
      await database.setVersion(99);
      await assert.rejects(reopen(), { code: 'store-too-new' });
    });
  });
}
