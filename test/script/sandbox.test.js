import assert from 'node:assert/strict';
import { DEFAULT_LIMITS } from '#runtime/base/limits';
import { Variables } from '#runtime/base/variables';
import { runScript } from '#runtime/script/run';
import { compileScript } from '#runtime/script/script';
import { SerialScript } from '#runtime/script/serial-script';
import { needsSandbox } from './needs-sandbox.js';

const ROOMY = { ...DEFAULT_LIMITS, scriptSeconds: 50 };

async function run(language, source, given = {}, options = {}) {
  const variables = Variables.of({ ...given });
  await runScript(compileScript(language, source), {
    variables,
    internal: {},
    limits: ROOMY,
    owner: 'test',
    signal: new AbortController().signal,
    waitSeconds: 60,
    ...options,
  });
  return variables.values;
}

/** A device that gives its answers one after the other. */
function device(...answers) {
  const sent = [];
  return {
    sent,
    send: async (bytes) => void sent.push(bytes.toString('latin1')),
    receive: async () => Buffer.from(answers.shift() ?? '', 'latin1'),
    clear: () => void sent.push('(clear)'),
  };
}

describe('the sandbox', function () {
  this.timeout(120_000);
  before(needsSandbox);

  for (const [source, given, expected] of [
    ['Total = qty * 2', { Qty: '4' }, { Qty: '4', Total: '8' }],
    ['QTY = 5; let a = 1; var b = 2; list = []', { Qty: '4' }, { Qty: '5' }],
    ['variables["Order No"] = Object.keys(variables).join()', { A: '1' }, { A: '1', 'Order No': 'A' }],
    [
      'Year = new Date(variables.Date).getUTCFullYear()',
      { Date: '2020-06-01' },
      { Date: '2020-06-01', Year: '2020' },
    ],
    ['Lot = null; Has = typeof Nosuch', { Lot: '1' }, { Has: 'undefined' }],
    ['"use strict"; if (A) return; A = "no"', { A: '1' }, { A: '1' }],
    ['(async () => { await 1; A = "late" })()', { A: '1' }, { A: 'late' }],
  ])
    it(`runs JavaScript: ${source}`, async () =>
      assert.deepEqual(await run('javascript', source, given), expected));

  it('gives the line of an error', async () => {
    await assert.rejects(run('vbscript', 'Sub S\n  a = 1 / 0\nEnd Sub\nS'), {
      code: 'script-failed',
      message: 'The script failed at line 2: Division by zero.',
    });
    await assert.rejects(run('javascript', 'A = 1\nB = Nosuch'), /at line 2: ReferenceError: Nosuch/);
    await assert.rejects(run('javascript', 'A = A * 2', { A: 'x' }), /A must hold text, and is left as NaN/);
    await assert.rejects(run('vbscript', 'Sub S : S : End Sub : S'), /Out of stack space/);
  });

  it('has no files, network or process', async () => {
    const names = ['require', 'process', 'fetch', 'Buffer', 'setTimeout', 'WebAssembly', 'guest'];
    const { Found } = await run(
      'javascript',
      `Found = ${JSON.stringify(names)}.filter((n) => n in globalThis).join()`,
    );
    assert.equal(Found, '');
    await assert.rejects(run('javascript', 'return import("node:fs")'), { code: 'script-failed' });
  });

  it('fails a script that garbles its own result', () =>
    assert.rejects(run('javascript', 'Object.prototype.toJSON = () => 5'), { code: 'script-failed' }));

  it('keeps nothing of one run for the next', async () => {
    await run('javascript', 'kept = {}; String.prototype.trim = null');
    assert.deepEqual(await run('javascript', 'R = (" " + typeof kept).trim()'), { R: 'undefined' });
    await run('vbscript', 'Dim kept : kept = 1');
    assert.deepEqual(await run('vbscript', 'R = TypeName(kept)'), { R: 'Empty' });
  });

  for (const [language, source] of [
    ['vbscript', 'On Error Resume Next : Do : Loop'],
    ['javascript', 'for (;;) try {} catch {}'],
  ])
    it(`stops an endless loop in ${language}`, () =>
      assert.rejects(run(language, source, {}, { limits: { ...ROOMY, scriptSeconds: 0.2 } }), {
        code: 'limit-script-time',
      }));

  for (const [language, source] of [
    [
      'vbscript',
      'Set d = CreateObject("Scripting.Dictionary") : Do : i = i + 1 : d(i) = Split(Space(999)) : Loop',
    ],
    ['javascript', 'const map = new Map(); for (let i = 0; ; i++) map.set(i, i)'],
  ])
    it(`stops runaway memory in ${language}, and runs the next script`, async () => {
      const limits = { ...ROOMY, scriptBytes: 16 * 2 ** 20 };
      await assert.rejects(run(language, source, {}, { limits }), { code: 'limit-script-memory' });
      assert.deepEqual(await run(language, 'A = 1'), { A: '1' });
    });

  it('runs other scripts while one loops, and stops that when its job is cancelled', async () => {
    const job = new AbortController();
    const looping = run('vbscript', 'Do : Loop', {}, { signal: job.signal, owner: 'other' });
    assert.deepEqual(await run('vbscript', 'A = 1'), { A: '1' });
    job.abort(new Error('Cancelled.'));
    await assert.rejects(looping, /Cancelled/);
  });

  it('passes every byte through ComPort', async () => {
    const port = device('\x00\x80\xff');
    const source =
      'ClearBuffer : Ok = ComPort.Send(Chr(2) & Chr(128) & "cut", 2) : ComPort.Send(ComPort.Receive(1), 3)';
    assert.deepEqual(await run('vbscript', source, {}, { port: async () => port }), { Ok: '1' });
    assert.deepEqual(port.sent, ['(clear)', '\x02\x80', '\x00\x80\xff']);
  });

  it('stops a script that waits on the port for ever', () =>
    assert.rejects(
      run(
        'vbscript',
        'Do : Loop Until ComPort.Receive(0) <> ""',
        {},
        { port: async () => device(), waitSeconds: 0.1 },
      ),
      /still using the serial port/,
    ));

  describe("a serial trigger's script", () => {
    const SCRIPTS = {
      vbscript: `Dim polls
        Function InitData : InitData = ComPort.Send("I", 1) : End Function
        Function DataAvailable : polls = polls + 1 : Data = ComPort.Receive(1) : DataAvailable = Data <> "" : End Function
        Function ReceiveData(text)
          If Left(text, 1) = "L" Then Lot = Mid(text, 2)
          ReceiveData = text <> "skip" : text = polls & ":" & text
        End Function`,
      javascript: `let polls = 0;
        function InitData() { return ComPort.Send('I', 1); }
        function DataAvailable() { polls++; Data = ComPort.Receive(1); return Data !== ''; }
        function ReceiveData(text) {
          if (text[0] === 'L') Lot = text.slice(1);
          Data = polls + ':' + text;
          return text !== 'skip';
        }`,
    };
    it('keeps counting in a JavaScript name that is not declared', async () => {
      const source = 'count = 0; function ReceiveData() { count++; return true; }';
      const script = new SerialScript(compileScript('javascript', source), { limits: () => ROOMY });
      const next = async () => (await script.receiveData(Buffer.from('x'))).variables.count;
      assert.deepEqual([await next(), await next().finally(() => script.close())], ['1', '2']);
    });

    for (const [language, source] of Object.entries(SCRIPTS)) {
      it(`polls, reshapes and decides in ${language}`, async () => {
        const port = device('', 'L7', 'skip', 'x');
        const script = new SerialScript(compileScript(language, source), {
          port,
          variables: { Lot: '' },
          limits: () => ROOMY,
        });
        try {
          assert.equal(await script.initData(), true);
          const seen = [];
          for (let i = 0; i < 4; i++) {
            const result = (await script.dataAvailable()) && (await script.receiveData(Buffer.alloc(0)));
            seen.push(result && [String(result.data), result.variables]);
          }
          assert.deepEqual(seen, [false, ['2:L7', { Lot: '7' }], undefined, ['4:x', {}]]);
          assert.deepEqual(port.sent, ['I']);
        } finally {
          script.close();
        }
      });
    }
  });
});
