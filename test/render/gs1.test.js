import assert from 'node:assert/strict';
import { scan, scanDetails, zplToPng } from '../support/scan.js';
import { barcode, inkOf, problemOf, renderOne, text, zplOf } from './support.js';

const GTIN = '04006381333931';

describe('GS1 data', () => {
  for (const [value, values, expected, options] of [
    ['(01)[A](10)[B]', { A: '4006381333931', B: 'L1' }, `01${GTIN}10L1`],
    ['(01)[A]', { A: '96385074' }, '0100000096385074'],
    ['(01)[A]', { A: '400638133393' }, `01${GTIN}`, { checkDigit: 'add' }],
    ['(00)[A]', { A: '34012345000000001' }, '00340123450000000017', { checkDigit: 'add' }],
    ['(10)[A] (3103)[B] (15)[C]', { A: 'L1', B: '001005', C: '280229' }, '10L1\x1d310300100515280229'],
    ['(17)[A](21)[B]', { A: '270100', B: 'x' }, '1727010021x'],
    ['(10)[A]', { A: '1(21)9>8' }, '101(21)9>8'],
    ['(422)[A](10)[B]', { A: '276', B: '1' }, '422276\x1d101'],
    ['(8003)[A]', { A: '04006381333931A1' }, '800304006381333931A1'],
  ]) {
    it(`${value} with ${Object.values(values)} carries ${JSON.stringify(expected)}`, async () => {
      for (const symbology of ['gs1-128', 'gs1-datamatrix']) {
        const [found] = await scanDetails(await renderOne([barcode(symbology, value, options)], { values }));
        assert.deepEqual([found.contentType, Buffer.from(found.bytes).toString()], ['GS1', expected]);
      }
    });
  }

  for (const [value, A, code, pattern] of [
    [
      '(01)[A]',
      '4006381333930',
      'barcode-check-digit',
      /\(01\) A "4006381333930" has check digit 0; it should be 1\./,
    ],
    ['(00)[A]', '34012345000000001', 'gs1-invalid', /has 17 characters, and takes 18 digits/],
    ['(01)[A]', '123', 'gs1-invalid', /takes 14 digits/],
    ['(410)[A]', '4006381333932', 'barcode-check-digit', /should be 1/],
    ['(17)[A]', '270229', 'gs1-invalid', /not a date/],
    ['(15)[A]', '271301', 'gs1-invalid', /not a date/],
    ['(7006)[A]', '270100', 'gs1-invalid', /not a date/],
    ['(7003)[A]', '2701012460', 'gs1-invalid', /HHMM/],
    ['(3103)[A]', '1.250', 'gs1-invalid', /"\.", which is not a digit/],
    ['(10)[A]', 'A B', 'gs1-invalid', /" ", which GS1 does not allow/],
    ['(10)[A]', 'A\x1d21B', 'gs1-invalid', /does not allow/],
    ['(10)[A]', 'A'.repeat(21), 'gs1-invalid', /up to 20 characters/],
    ['(10)[A]', '', 'barcode-empty', /\(10\) A is empty/],
    ['(422)[A]', '001', 'gs1-invalid', /country/i],
    ['(8007)[A]', 'DE00370400440532013000', 'gs1-invalid', /IBAN/],
    ['[A]', `(01)${GTIN}`, 'gs1-invalid', /Identifiers cannot come from a variable/],
    ['(3106)[A]', '000001', 'gs1-invalid', /\(3106\) is not a GS1 application identifier/],
    [`(01)${GTIN}(37)[A]`, '5', 'gs1-invalid', /does not allow \(37\) together with \(01\)/],
    ['(91)[A]', 'A'.repeat(47), 'barcode-invalid', /a GS1-128 takes 48/],
  ]) {
    it(`refuses ${value} with ${JSON.stringify(A)}`, async () => {
      const problem = await problemOf([barcode('gs1-128', value)], { values: { A }, language: 'zpl' });
      assert.equal(problem.code, code);
      assert.match(problem.message, pattern);
    });
  }

  it('orders and escapes a Digital Link', async () => {
    const element = barcode('gs1-digital-link', `(17)270131(21)[Serial](01)${GTIN}(10)L1`, {
      domain: 'https://example.com/',
    });
    assert.deepEqual(await scan(await renderOne([element], { values: { Serial: 'a/b?&' } })), [
      `https://example.com/01/${GTIN}/10/L1/21/a%2Fb%3F%26?17=270131`,
    ]);
    assert.match((await problemOf([barcode('gs1-digital-link', '(10)L1')])).message, /needs a key/);
  });
});

describe('RFID', () => {
  const tag = (value, more) => [{ type: 'rfid', value, ...more }];
  const gs1 = { companyPrefixLength: 7, filter: 3 };

  // The examples of the EPC Tag Data Standard.
  for (const [value, expected, options] of [
    ['urn:epc:tag:sgtin-96:3.0614141.812345.6789', '3074257BF7194E4000001A85'],
    ['urn:epc:tag:sscc-96:3.0614141.1234567890', '3174257BF4499602D2000000'],
    ['urn:epc:tag:grai-96:3.0614141.12345.5678', '3374257BF40C0E400000162E'],
    ['urn:epc:tag:giai-96:3.0614141.5678', '3474257BF40000000000162E'],
    ['urn:epc:id:sgtin:0614141.812345.6789', '3074257BF7194E4000001A85', { filter: 3 }],
    ['(01)80614141123458(21)6789', '3074257BF7194E4000001A85', gs1],
    ['(00)106141412345678908', '3174257BF4499602D2000000', gs1],
    ['(8003)006141411234525678', '3374257BF40C0E400000162E', gs1],
    ['(8004)06141415678', '3474257BF40000000000162E', gs1],
    ['3074257bf7194e4000001a85', '3074257BF7194E4000001A85'],
  ]) {
    it(`writes ${value} as ${expected}`, async () => {
      assert.ok((await zplOf(tag(value, options))).includes(`^RS,,,3,P^RFW,H^FD${expected}^FS`));
    });
  }

  it('shows nothing in a picture of the ZPL', async () => {
    assert.equal(
      inkOf(await zplToPng(await zplOf([...tag('ABCD'), text('a', { y: 20 })])), { height: 100 }).count,
      0,
    );
  });

  it('writes other lengths with their length bits', async () => {
    assert.ok((await zplOf(tag('ABCD1234'))).includes('^RFW,H,,,A^FDABCD1234^FS'));
  });

  for (const [Epc, pattern] of [
    ['urn:epc:tag:sgtin-96:3.0614141.812345.06789', /no leading zero/],
    ['urn:epc:tag:sgtin-96:3.0614141.812345.274877906944', /up to 274877906943/],
    ['urn:epc:tag:sgtin-96:3.0614141.81234.1', /must have 6 digits/],
    ['urn:epc:tag:sgtin-198:3.0614141.812345.A', /not the URI/],
    ['ABC', /hex/],
    ['^XZ0', /hex/],
    ['', /hex/],
  ]) {
    it(`refuses ${JSON.stringify(Epc)}, in a preview too`, async () => {
      const { code, message } = await problemOf(tag('[Epc]'), { values: { Epc } });
      assert.equal(code, 'rfid-invalid');
      assert.match(message, pattern);
      assert.match(message, /from Epc/);
    });
  }

  it('is refused by languages that would leave the tag blank', async () => {
    for (const language of ['epl', 'tspl'])
      assert.equal((await problemOf(tag('ABCD'), { language })).code, 'rfid-unsupported');
  });
});
