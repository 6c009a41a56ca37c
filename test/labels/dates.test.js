import assert from 'node:assert/strict';
import { bareWorkspace, printed, refused } from './support.js';

describe('dates on labels', () => {
  const { compile } = bareWorkspace({ 'labelwire.json': { timeZone: 'Europe/Berlin', locale: 'de-DE' } });
  const dateOf = async (From, settings, more) =>
    (await printed(compile({ D: { from: '[From]', ...settings } }), { From, ...more }))[0].D;

  for (const [from, date, expected] of [
    ['2031-02-03T04:05:06', 'dd.MM.yyyy HH:mm:ss', '03.02.2031 04:05:06'],
    ['2031-02-03T16:05', 'M/d/yy h:mm a', '2/3/31 4:05 PM'],
    ['2031-02-03T00:05', 'hh:mm tt', '12:05 AM'],
    ['2031-02-03', 'DD/MM/YYYY', '03/02/2031'],
    ['2031-03-03', 'EEEE, d. MMMM', 'Montag, 3. März'],
    ['2031-03-03', 'long', '3. März 2031'],
    ['2032-12-31', "'L'yDDD", 'L2366'],
    ['2027-01-01', "RRRR-'W'ww-e", '2026-W53-5'],
    ['2024-12-30', 'RRww', '2501'],
    ['20310203', 'yyMMdd', '310203'],
    ['203102030405', 'HH:mm', '04:05'],
    ['20310703040506.123+0000', 'HH:mm', '06:05'],
    ['2031-01-01T23:30:00Z', 'yyyy-MM-dd', '2031-01-02'],
    ['2031-01-01 10:00:00-05:00', 'HH:mm', '16:00'],
    ['', 'yyyy', ''],
  ]) {
    it(`writes "${from}" as ${date}`, async () => assert.equal(await dateOf(from, { date }), expected));
  }

  for (const [from, offset, expected] of [
    ['2031-01-01', 90, '2031-04-01 00:00'],
    ['2031-01-01', '-1 day', '2030-12-31 00:00'],
    ['2031-01-31', '1 month', '2031-02-28 00:00'],
    ['2032-02-29', '1 year', '2033-02-28 00:00'],
    ['2031-03-31', '-1 month', '2031-02-28 00:00'],
    ['2031-01-01', '1 year -1 day', '2031-12-31 00:00'],
    ['2031-01-01', '2w 90min', '2031-01-15 01:30'],
    ['2031-01-01', '[Life] months', '2032-07-01 00:00'],
    // The clocks go forward in the night to 30 March 2031.
    ['2031-03-29T12:00', '1 day', '2031-03-30 12:00'],
    ['2031-03-29T12:00', '24 hours', '2031-03-30 13:00'],
  ]) {
    it(`adds ${offset} to ${from}`, async () =>
      assert.equal(await dateOf(from, { date: 'yyyy-MM-dd HH:mm', offset }, { Life: '18' }), expected));
  }

  it('reads another form where it is told which', async () => {
    assert.equal(await dateOf('3/2/2031', { date: 'yyyy-MM-dd', fromFormat: 'd/M/yyyy' }), '2031-02-03');
    assert.equal(await dateOf('310203', { date: 'yyyy-MM-dd', fromFormat: 'yyMMdd' }), '2031-02-03');
  });

  for (const [from, settings, code, message] of [
    [
      '01/02/2031',
      { date: 'yy' },
      'value-invalid',
      /The date D of the label "test", from From: "01\/02\/2031" is not a date/,
    ],
    ['2031-02-30', { date: 'yy' }, 'value-invalid', /not a date/],
    ['2031-02-03', { date: 'yy', offset: '[From]' }, 'value-invalid', /not an offset/],
    ['2031-02-03', { date: 'yy', offset: '1.5 days' }, 'label-invalid', /not an offset/],
    ['2031-02-03', { date: 'yy', offset: '999999 years' }, 'value-invalid', /year 9999/],
    ['2031-02-03', { date: 'yymmdd' }, 'label-invalid', /The month is "MM"/],
    ['2031-02-03', { date: 'Best yy' }, 'label-invalid', /single quotes/],
    ['2031', { date: 'yy', fromFormat: 'yyyy' }, 'label-invalid', /year, month and day/],
  ]) {
    it(`refuses ${from} with ${JSON.stringify(settings)}`, () =>
      refused(() => dateOf(from, settings), code, message));
  }

  it("starts from now, in the workspace's time zone", async () => {
    const far = bareWorkspace({ 'labelwire.json': { timeZone: 'Pacific/Kiritimati' } });
    const expected = () => new Date(Date.now() + (14 + 48) * 3_600_000).toISOString().slice(0, 13);
    const before = expected();
    const [{ D }] = await printed(far.compile({ D: { date: "yyyy-MM-dd'T'HH", offset: 2 } }));
    assert.ok([before, expected()].includes(D), D);
  });
});
