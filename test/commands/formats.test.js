import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { workbook } from '../filters/support.js';
import { useDryRun } from './support.js';

const TWO = [
  'carton on Dock 2: Käse, 00123',
  'carton on Dock 2: Käse, 00123',
  'carton on Dock 2: Nut, 00124',
];

const SAME = {
  JOB: 'LABEL carton\nPRINTER Dock 2\nSET Name = Käse\nSET Sku = 00123\nPRINT 2\nSET Name = Nut\nSET Sku = 00124\nPRINT 1\n',
  CSV: '@Label,@Printer,@Quantity,Name,Sku\ncarton,Dock 2,2,Käse,00123\ncarton,Dock 2,1,Nut,00124\n',
  XML: `<Nice_Commands quit="false">\n<Label name="carton" close=true>
    <print_job printer="Dock 2" quantity=2 skip=0><variable name="Name">Käse</variable><variable name="Sku">00123</variable></print_job>
    <session_print_job printer="Dock 2"><session quantity="1">
      <variable name="Name"><![CDATA[Nut]]></variable><variable name="Sku">\n  00124\n</variable>
    </session></session_print_job></Label></Nice_Commands>\n`,
  Oracle: `\n <?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE labels SYSTEM "label.dtd">
    <labels _FORMAT="E:CARTON.ZPL" _QUANTITY="1" _PRINTERNAME="Dock 2">
    <label _QUANTITY="2"><variable name="NAME">Käse</variable><variable name="Sku">00123</variable></label>
    <label _QUANTITY=""><variable name="Name">Nut</variable><variable name="Sku">00124</variable><variable name="ORG">M1</variable></label>
    </labels>\n`,
  SAP: `<?xml version="1.0" encoding="UTF-16"?>\n<Command xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><WriteTagData readerID="Dock 1">
    <Item><FieldList format="carton.lbl" quantity="2" printerName="Dock 2"><Field name="Name">Käse</Field><Field name="Sku">00123</Field><Field name="EPC">30</Field></FieldList></Item>
    <Item><FieldList format="carton.lbl" printerName="Dock 2"><Field name="Name">Nut</Field><Field name="Sku">00124</Field></FieldList></Item>
    </WriteTagData></Command>\n`,
  JSON: `[{ "label": "carton", "printer": "Dock 2", "quantity": 2, "variables": { "Name": "Käse", "Sku": "00123" } },
    { "label": "carton", "printer": "Dock 2", "records": [{ "Name": "Nut", "Sku": "00124" }] }]\n`,
};

const AS_SAVED = {
  'as it is': (text) => text,
  'with CRLF and a byte-order mark': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'with CR and no last line end': (text) => text.trimEnd().replaceAll('\n', '\r'),
  'with blank lines and Ctrl-Z': (text) => `\n\n${text}\n\n\x1a`,
  'in Windows-1252': (text) => Buffer.from(text.replace(/ encoding="[^"]*"/, ''), 'latin1'),
  'in UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'in UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
};

describe('command files', () => {
  const run = useDryRun();

  for (const [format, text] of Object.entries(SAME)) {
    for (const [how, save] of Object.entries(AS_SAVED))
      it(`tells and reads ${format} ${how}`, async () => assert.deepEqual(await run.lines(save(text)), TWO));
  }

  describe('CSV', () => {
    for (const [how, data] of Object.entries({
      'semicolons and other case': SAME.CSV.replaceAll(',', ';').replace('@Label', '@LABEL'),
      tabs: SAME.CSV.replaceAll(',', '\t'),
      'spaces after commas': SAME.CSV.replaceAll(',', ', '),
      'every field quoted': SAME.CSV.replace(/[^,\n]+/g, '"$&"'),
      'a title that starts as a command does': `Print list of 5 May\n\n${SAME.CSV},,,,\n`,
      'sep=': `sep=|\n${SAME.CSV.replaceAll(',', '|')}`,
      'a first column named Label': SAME.CSV.replace(/^(?=.)/gm, 'Label ,').replace(/\nLabel /g, '\nx'),
      'an Excel workbook': workbook(
        SAME.CSV.trim()
          .split('\n')
          .map((line) => line.split(',')),
      ),
    }))
      it(`reads ${how}`, async () => assert.deepEqual(await run.lines(data), TWO));

    it('takes copies and sets, and carries nothing from row to row', async () => {
      const file =
        'Sku,@Quantity,@Label,@IdenticalCopies,NumberOfSets,@Printer\n1,1,carton,2,2,Dock 2\n2,1,carton,,,\n3,0,carton,,,\n';
      assert.deepEqual(await run.lines(file), [
        ...Array(4).fill('carton on Dock 2: -, 1'),
        'carton on Dock 1: -, 2',
      ]);
    });

    it('warns of a file with no rows', async () => {
      assert.deepEqual((await run('@Label,@Quantity\n')).warnings, ['The commands print nothing.']);
    });
  });

  it('keeps XML variables as SET does, until clear_variable_values', async () => {
    const file = `<nice_commands login="ada"><label name="carton">
      <print_job printer="Dock 2" identical_copies="2"><variable name="Sku">1</variable></print_job><print_job quantity=1/>
      <print_job clear_variable_values="true"><variable name="Name">x</variable></print_job><print_job/></label>
      <label name="listed"><print_job quantity="unlimited"><database name="a">samples/b.csv</database></print_job></label>
      <label name="facts"><print_job/></label></nice_commands>`;
    assert.deepEqual(await run.lines(file), [
      ...[
        'carton on Dock 2: -, 1',
        'carton on Dock 2: -, 1',
        'carton on Dock 1: -, 1',
        'carton on Dock 1: x, -',
      ],
      ...['carton on Dock 1: -, -', 'listed on Dock 1: B1', 'facts on Dock 1: ada, 6, 6'],
    ]);
  });

  it("takes Oracle's attributes from the root, and nothing from the label before", async () => {
    const file = `<labels _FORMAT="carton"><label _FORMAT="strict" _PRINTERNAME="Dock 2" _QUANTITY="2"><variable name="Sku">1</variable></label>
      <label><variable name="Name">x</variable></label><label/></labels>`;
    assert.deepEqual(await run.lines(file), [
      'strict on Dock 2: 1',
      'strict on Dock 2: 1',
      'carton on Dock 1: x, -',
      'carton on Dock 1: -, -',
    ]);
  });

  it('lets a SAP item with no format go on from the one before, without its values', async () => {
    const file = `<Command><WriteTagData><Item><FieldList format="carton" printerName="Dock 2"><Field name="Name">x</Field></FieldList></Item>
      <Item><FieldList><Field name="Sku">2</Field></FieldList></Item></WriteTagData></Command>`;
    assert.deepEqual(await run.lines(file), ['carton on Dock 2: x, -', 'carton on Dock 2: -, 2']);
  });

  it('lays JSON records over the variables, and keeps every digit', async () => {
    const file =
      '{"label":"carton","variables":{"Name":"x","Sku":1.50},"records":[{"sku":340123450000000017},{"Name":true},{"Name":null}]}';
    assert.deepEqual(await run.lines(file), [
      'carton on Dock 1: x, 340123450000000017',
      'carton on Dock 1: true, 1.50',
      'carton on Dock 1: x, 1.50',
    ]);
  });

  it("passes over a sender's own JSON key, with a warning", async () => {
    const { labels, warnings } = await run('{"label":"carton","variables":{},"orderId":7}');
    assert.deepEqual([labels.length, warnings], [1, ['a.txt line 1: The key "orderId" is not used.']]);
  });

  const csv = (...rows) => ['@Label,@Quantity,Sku', 'strict,1,1', ...rows].join('\n');
  for (const [data, code, message] of [
    ['', 'commands-empty', /no data/],
    ['Sku,Name\n1,x', 'format-unknown', /line 1: .*@Label and @Quantity/],
    ['<order/>', 'format-unknown', /line 1: The root element is <order>/],
    ['@Label,Sku\ncarton,1', 'column-missing', /line 1: .*no column @Quantity/],
    ['@Label,@Quantity,@Printr\ncarton,1,x', 'command-invalid', /Did you mean "@Printer"/],
    [
      '<labels _FORMAT="carton" _PRINTERNUMBER="2"><label/></labels>',
      'command-invalid',
      /with "_PRINTERNAME"/,
    ],
    [
      '<Command><WriteTagData><Item><FieldList format="carton" printer="Dock 2"/></Item></WriteTagData></Command>',
      'command-invalid',
      /with "printerName"/,
    ],
    [csv('strict,1,1,2'), 'row-too-long', /line 3: The row has 4 fields/],
    [csv('strict,1'), 'row-too-short', /line 3/],
    [csv('strict,,1'), 'quantity-invalid', /line 3: The quantity is empty/],
    [csv(',1,1'), 'command-invalid', /line 3: @Label is empty/],
    [csv('strict,1,"1'), 'row-quote', /line 3/],
    [csv('', 'strict,1,123456'), 'value-too-long', /line 4: Sku "123456"/],
    [csv('strict,999999,1', 'strict,1,1'), 'limit-labels', /line 4/],
    [csv('carton,1,\u{10ffff}'), 'character-missing', /line 3/],
    ['{"label":"carton","qty":2}', 'command-invalid', /no key "qty"/],
    [
      '{"label":"carton","variables":{},"printerName":"x"}',
      'command-invalid',
      /Name the printer with "printer"/,
    ],
    ['{"label":"carton","Sku":"1"}', 'command-invalid', /no key "Sku"/],
    ['{"variables":{}}', 'command-invalid', /names no "label"/],
    ['{"label":"carton","variables":{"Sku":[1]}}', 'variable-not-text', /Sku holds a list/],
    ['{"label":"strict","records":[{"Sku":1},{}]}', 'variable-missing', /line 1, record 2: .*Sku/],
    ['{"label":"carton",\n"quantity":', 'json-invalid', /line 2: .*cut short/],
    ['<labels _FORMAT="carton">\n<label/>\n<label>', 'xml-invalid', /line 3: .*cut short/],
    ['<labels>\n<label/></labels>', 'command-invalid', /line 2: .*_FORMAT/],
    [
      '<labels _FORMAT="carton" _QUANTIY="5"><label/></labels>',
      'command-invalid',
      /Did you mean "_QUANTITY"/,
    ],
    [
      '<labels _FORMAT="carton"><label><variable name="a">1</variable><variable name="A">2</variable></label></labels>',
      'command-invalid',
      /given twice/,
    ],
    [
      '<nice_commands><label name="carton">\n<printjob/></label></nice_commands>',
      'command-invalid',
      /line 2: <printjob> has no meaning/,
    ],
    [
      '<nice_commands><label name="carton"><print_job>\n<variable name="x"/></print_job></label></nice_commands>',
      'variable-unknown',
      /line 2/,
    ],
    ['<Command><Item/></Command>', 'command-invalid', /<Item> has no meaning/],
  ]) {
    it(`refuses ${JSON.stringify(data).slice(0, 70)}`, () => run.refuses(data, code, message));
  }

  it('tells a NiceLabel label from the old workbook that it resembles', async () => {
    const { error } = await run(Buffer.from('d0cf11e0a1b11ae10000', 'hex'), 'carton.lbl');
    assert.equal(error.code, 'label-format-closed');
  });

  it('fetches no DTD or entity, and expands none without bound', async () => {
    let requests = 0;
    const server = createServer((_, response) => response.end(String(++requests)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${server.address().port}/a`;
    const file = (doctype, value) =>
      `<!DOCTYPE labels ${doctype}><labels _FORMAT="carton"><label><variable name="Sku">${value}</variable></label></labels>`;
    try {
      assert.deepEqual(await run.values(file(`SYSTEM "${url}"`, '1'), 'Sku'), ['1']);
      await run.refuses(
        file(`[<!ENTITY e SYSTEM "${url}">]`, '&e;'),
        'xml-invalid',
        /entity "&e;" is unknown/,
      );
      await run.refuses(
        file('[<!ENTITY a "x"><!ENTITY b "&a;&a;">]', '&b;'),
        'xml-invalid',
        /entity "&b;" is unknown/,
      );
      await run.refuses(
        file(`[<!ENTITY a "${'x'.repeat(50_000)}">]`, '&a;'.repeat(1000)),
        'limit-input',
        /expand/,
      );
      assert.equal(requests, 0);
    } finally {
      server.close();
    }
  });
});
