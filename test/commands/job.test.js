import assert from 'node:assert/strict';
import { useDryRun } from './support.js';

const job = (...lines) => lines.join('\r\n');
const carton = (...lines) => job('LABEL carton', ...lines);

describe('JOB files', () => {
  const run = useDryRun();

  it('steps a counter, repeats it, and prints sets with the same numbers', async () => {
    const file = job(
      'LABEL "C:\\Labels\\carton.lbl"',
      'PRINTER "Dock 1"',
      'SET Sku = "008", 1, 2',
      'PRINT 4, 0, 1, 2',
    );
    assert.equal((await run.values(file, 'Sku')).join(' '), '008 008 009 009 008 008 009 009');
  });

  for (const [written, value] of [
    ['"Hex bolt, 3/8"" zinc"', 'Hex bolt, 3/8" zinc'],
    ['"12" pipe"', '12" pipe'],
    ['"pipe 12""', 'pipe 12"'],
    ['"pipe 12"""', 'pipe 12"'],
    ['"6", 8" and 10" pipe"', '6", 8" and 10" pipe'],
    ['""', ''],
    ['', ''],
    ['"  padded "', '  padded '],
    ['"4,50"', '4,50'],
    ['"size, 12"', 'size, 12'],
    ['two words, and more', 'two words, and more'],
    ['a=b; c', 'a=b; c'],
    ['"one\\ntwo\\r\\nthree\\rfour"', 'one\ntwo\nthree\nfour'],
    ['"C:\\new\\raw.png"', 'C:\\new\\raw.png'],
    ['"\\\\nas\\raw\\new.png"', '\\\\nas\\raw\\new.png'],
    ['"[Sku] ^XZ"', '[Sku] ^XZ'],
    ['"x", 0, 0', 'x'],
  ]) {
    it(`reads SET Name = ${written}`, async () => {
      assert.deepEqual(await run.values(carton(`SET Name = ${written}`, 'PRINT 1'), 'Name'), [value]);
    });
  }

  for (const [title, lines, skus] of [
    ['any case, quoted names and spaces', ['  set "sku"="7" , 1', 'print  2 , 0'], '7 8'],
    ['a counter goes on in the next PRINT', ['SET Sku = A-09, 1', 'PRINT 2', 'PRINT 1'], 'A-09 A-10 A-11'],
    ['a counter down', ['SET Sku = "10", -5', 'PRINT 3'], '10 05 00'],
    ['SET ends a counter', ['SET Sku = 1, 1', 'PRINT 1', 'SET Sku = 5', 'PRINT 2'], '1 5 5'],
    ['identical copies', ['SET Sku = 1, 1', 'PRINT 2, , 2'], '1 1 2 2'],
    ['quantity 0', ['PRINT 0', 'SET Sku = 1', 'PRINT 1'], '1'],
    ['CLEARVARIABLEVALUES', ['SET Sku = 1', 'PRINT 1', 'CLEARVARIABLEVALUES', 'PRINT 1'], '1 -'],
    ['the same label keeps its values', ['SET Sku = 1', 'LABEL CARTON.lbl', 'PRINT 1'], '1'],
    [
      'another label starts afresh',
      ['SET Sku = 1', 'LABEL pallet', 'PRINT 1', 'LABEL carton', 'PRINT 1'],
      'none -',
    ],
    ['LABELCLOSE and FILECLOSE', ['SET Sku = 1', 'LABELCLOSE', 'LABEL carton', 'PRINT 1', 'FILECLOSE'], '-'],
    [
      'a session',
      ['SESSIONSTART', 'SET Sku = 1', 'SESSIONPRINT 2', 'SET Sku = 2', 'SESSIONPRINT 1', 'SESSIONEND'],
      '1 1 2',
    ],
    ['TEXTQUALIFIER', ['TEXTQUALIFIER %', 'SET Sku = %"5%%"%', 'PRINT 1'], '"5%"'],
    ['comments, RETURN and QUIT', ['; PRINT 9', 'RETURN', 'PRINT 1', 'QUIT', 'not read'], '-'],
    ['VARIABLE', ['LABEL counted', 'SET Sku = 1', 'SET Boxes = 2', 'PRINT VARIABLE'], '1 1'],
    ['UNLIMITED', ['LABEL listed', 'PRINT unlimited'], 'A1 A2'],
    ['SETTABLE', ['LABEL stored', 'PRINT 1', 'SETTABLE one = two', 'PRINT 1'], 'T1 T2'],
    ['SETDATABASE', ['LABEL listed', 'SETDATABASE a = "samples/b.csv"', 'PRINT UNLIMITED'], 'B1'],
  ]) {
    it(title, async () => assert.equal((await run.values(carton(...lines), 'Sku')).join(' '), skus));
  }

  it('chooses the printer by LABEL, PRINTER, an alias, a port, the label file and the default', async () => {
    const file = job(
      ...['LABEL carton', 'PRINT 1', 'LABEL pallet', 'PRINT 1', 'LABEL carton, "Dock 2"', 'PRINT 1'],
      ...['LABEL strict', 'SET Sku = 1', 'PRINT 1', 'PRINTER \\\\SRV\\ZEBRA2', 'PRINT 1', 'PRINTER Dock 1'],
      ...['LABEL pallet', 'PRINT 1', 'PORT LPT1:', 'PRINT 1', 'PORT ""', 'PRINT 1'],
    );
    assert.equal((await run(file)).labels.map(({ printer }) => printer.at(-1)).join(''), '12212121');
  });

  it('reads values in the DOS code page between OEMTOANSI ON and OFF', async () => {
    const file = carton(
      'SET Name = \xe4',
      'PRINT 1',
      'OEMTOANSI ON',
      'SET Name = M\x81ller',
      'PRINT 1',
      'OEMTOANSI OFF',
      'SET Name = \x80',
      'PRINT 1',
    );
    assert.deepEqual(await run.values(Buffer.from(file, 'latin1'), 'Name'), ['ä', 'Müller', '€']);
  });

  it('gives LOGIN to UserName, and numbers the prints as records', async () => {
    assert.deepEqual(await run.lines(job('LOGIN "ada"', 'LABEL facts', 'PRINT 1', 'PRINT 1')), [
      'facts on Dock 1: ada, 1, 2',
      'facts on Dock 1: ada, 2, 2',
    ]);
  });

  it('makes an unknown variable a warning under IGNOREERROR', async () => {
    const { labels, warnings } = await run(carton('IGNOREERROR ON', 'SET Colour = red', 'PRINT 1'));
    assert.equal(labels.length, 1);
    assert.match(warnings.join(), /^a.txt line 3: .*no variable "Colour"/);
  });

  it('warns where a counter could be a decimal', async () => {
    assert.match(
      (await run(carton('SET Sku = 4,5', 'PRINT 1'))).warnings.join(),
      /line 2: Sku = 4,5 was read as a counter/,
    );
  });

  for (const [line, code, message] of [
    ['PRNT 1', 'command-unknown', /Did you mean "PRINT"/],
    ['PRINT', 'command-invalid', /Write PRINT quantity/],
    ['PRINT two', 'quantity-invalid', /"two"/],
    ['PRINT -1', 'quantity-invalid', /"-1"/],
    ['PRINT 1.000', 'quantity-invalid', /"1.000"/],
    ['PRINT 1, 0, 0', 'quantity-invalid', /copies is "0"/],
    ['PRINT UNLIMITED', 'quantity-invalid', /has none/],
    ['PRINT 1000000', 'limit-labels', /limits.labels/],
    ['SET Nmae = x', 'variable-unknown', /Did you mean "Name"/],
    ['SET Name', 'command-invalid', /name = value/],
    ['SET Name = "open', 'command-quote', /not closed/],
    ['SET Name = 4,50', 'command-ambiguous', /Write "4,50" for a decimal/],
    [`SET Name = ${'x'.repeat(70_000)}`, 'limit-value', /limits.valueBytes/],
    ['PRINTER "Dok 1"', 'printer-not-found', /Did you mean "Dock 1"/],
    ['PORT COM3:', 'printer-not-found', /aliases/],
    ['LABEL missing', 'label-unknown', /missing/],
    ['SESSIONPRINT 1', 'command-invalid', /outside a session/],
    ['SESSIONSTART', 'command-invalid', /cut short/],
    ['SETPRINTPARAM PRINTSPED = 4', 'command-invalid', /Did you mean "PRINTSPEED"/],
    ['SETTABLE a = b', 'data-source-missing', /no data source/],
    ['PORT "../flows.json"', 'path-not-allowed', /outside the allowed folders/],
    ['CREATEFILE "../labels/x"', 'path-not-allowed', /outside the allowed folders/],
    ['DELETEFILE "../printers.json"', 'path-not-allowed', /outside the allowed folders/],
    [`CREATEFILE ${'x'.repeat(300)}`, 'path-invalid', /too long for a file name/],
    ['DELETEFILE folder', 'path-invalid', /is a folder/],
    ['PORT folder/file/x.prn', 'path-invalid', /leads through a file/],
    ['EXPORTLABEL "../x.zpl"', 'path-not-allowed', /outside the allowed folders/],
  ]) {
    it(`prints nothing where the last line is ${line.slice(0, 40)}`, () =>
      run.refuses(carton('PRINT 1', '', line), code, new RegExp(`^a.txt line 4: .*${message.source}`)));
  }

  it('needs an open label', () => run.refuses('SET a = 1', 'label-not-open', /^a.txt line 1: SET needs/));
});
