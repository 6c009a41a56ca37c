import assert from 'node:assert/strict';
import { paths, read, recordsOf, refuses } from './support.js';

const MSH = 'MSH|^~\\&|LAB|H|LW|H|20260505||OML^O21|M1|P|2.5';
const message = (...segments) => [MSH, ...segments].join('\r');
const ORDER = message(
  ...['PID|1||77^^^H^SS~123^^^H^MR||O\\T\\Neil^Ann||19800102', 'NTE|1||about the patient'],
  ...['ORC|NW|A1', 'OBR|1|||GLU^Glucose', 'NTE|1||fasting', 'NTE|2||urgent', 'SPM|1|T1&LAB'],
  ...['ORC|CA|A2', 'OBR|2|||NA^Sodium', 'ORC|NW|A3', 'OBR|3|||K^Potassium', 'SPM|1|T2', 'SPM|2|T3'],
);
const column = async (data, repeat, path) =>
  (await read('hl7', data, { repeat, fields: paths({ X: path }) })).map(({ X }) => X);

describe('the HL7 filter', () => {
  for (const [repeat, path, values] of [
    ['', 'MSH-9.2', ['O21']],
    ['', 'MSH-1', ['|']],
    ['', 'MSH-2', ['^~\\&']],
    ['', 'PID-5.1', ['O&Neil']],
    ['', 'PID-3.1', ['77']],
    ['', 'PID-3[2].1', ['123']],
    ['', 'PID-3[5=MR].1', ['123']],
    ['', 'PID-3[5=XX].1', ['']],
    ['', 'OBR[*]-4.1', ['GLU, NA, K']],
    ['', 'OBR[4.1=NA]-4.2', ['Sodium']],
    ['', 'ZZZ-1', ['']],
    ['OBR', 'PID-5.2', ['Ann', 'Ann', 'Ann']],
    ['OBR', 'ORC-2', ['A1', 'A2', 'A3']],
    ['OBR', 'SPM-2.1.1', ['T1', '', 'T2']],
    ['OBR', 'NTE[*]-3', ['fasting, urgent', '', '']],
    ['ORC', 'OBR-4.1', ['GLU', 'NA', 'K']],
    ['spm', 'OBR-4.1', ['GLU', 'K', 'K']],
    ['SPM', 'ORC-2', ['A1', 'A3', 'A3']],
    ['RXE', 'PID-5', []],
  ]) {
    it(`gives ${path} for each ${repeat || 'message'}`, async () =>
      assert.deepEqual(await column(ORDER, repeat, path), values));
  }

  for (const [how, data, name] of [
    ['LF and a mark', `\ufeff${MSH}\nPID|||||Ünal\n`, 'Ünal'],
    ['an MLLP frame', `\x0b${message('PID|||||A')}\r\x1c\r`, 'A'],
    ['its own delimiters', 'MSH^~|\\&^A\r\nPID^^^^^A\\F\\B~C', 'A^B'],
    ['Latin-1 that it does not declare', Buffer.from(message('PID|||||BL\xc4H'), 'latin1'), 'BLÄH'],
    ['a charset in MSH-18', Buffer.from(`${MSH}||||||8859/2\rPID|||||\xa3`, 'latin1'), 'Ł'],
    ['UTF-8 against MSH-18', `${MSH}||||||8859/1\rPID|||||Ç`, 'Ç'],
    ['escapes', message('PID|||||\\XC387\\\\.br\\\\S\\\\R\\\\E\\'), 'Ç\n^~\\'],
    ['subcomponents', message('PID|||||Berg&van den^Ann'), 'Berg'],
    ['an ampersand in running text', message('PID|||||Smith & Sons'), 'Smith & Sons'],
    ['a null', message('PID|||||""'), ''],
  ]) {
    it(`reads a message with ${how}`, async () =>
      assert.deepEqual(await column(data, '', 'PID-5.1'), [name]));
  }

  it('reads each message of a batch by itself', async () => {
    const batch = ['FHS|^~\\&', 'BHS|^~\\&', message('PID|||1'), message('EVN|A01'), 'BTS|2', 'FTS|1'].join(
      '\r',
    );
    assert.deepEqual(await column(batch, '', 'PID-3'), ['1', '']);
  });

  it('names every value by its path where no field is listed', async () => {
    const [fields] = await read('hl7', ORDER);
    assert.deepEqual(
      [fields['PID-5.2'], fields['MSH-10'], fields['OBR-4'], fields['PID-4']],
      ['Ann', 'M1', 'GLU^Glucose', undefined],
    );
  });

  it("reads an order's own segments inside another filter", async () => {
    const orders = await recordsOf('hl7', ORDER, { repeat: 'ORC' });
    assert.deepEqual(await Promise.all(orders.map((order) => column(order, 'SPM', 'SPM-2.1.1'))), [
      ['T1'],
      [],
      ['T2', 'T3'],
    ]);
    assert.deepEqual(await column(orders[2], 'SPM', 'PID-5.2'), ['Ann', 'Ann']);
  });

  it('refuses what is no message, a broken line, and a wrong path', async () => {
    await refuses(read('hl7', 'PID|1'), 'hl7-invalid', /^a line 1: .*starts with MSH/);
    await refuses(read('hl7', message('NTE|1||two', 'lines|x')), 'hl7-invalid', /^a line 3: .*not a segment/);
    await refuses(column(ORDER, '', 'PID5'), 'path-invalid', /PID-5.1/);
  });
});
