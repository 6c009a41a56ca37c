import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { labelText } from '#runtime/labels/label-text';
import { until } from '../support/until.js';
import { bareWorkspace, labelWith, printed, refused, runOf } from './support.js';

describe('finding a label', () => {
  const names = ['item', 'north/box', 'south/box', 'south/old/item', 'Größe 2.5', 'twin'];
  const { labels } = bareWorkspace({
    ...Object.fromEntries(names.map((name) => [`labels/${name}.label.json`, labelWith({})])),
    'labels/twin.zpl': '^XA^FD[Sku]^FS^XZ',
    'labels/PALLET.ZPL': '^XA^FD[Sscc]^FS^XZ',
    'labels/legacy.lbl': 'closed',
    'secret.label.json': labelWith({}),
  });

  for (const [request, name, kind = 'label'] of [
    ['item', 'item'],
    [' ITEM ', 'item'],
    ['item.label.json', 'item'],
    ['C:\\Labels\\Item.lbl', 'item'],
    ['\\\\SRV\\x\\item.nlbl', 'item'],
    ['/opt/labels/item.btw', 'item'],
    ['D:\\Plant\\North\\Box.lbl', 'north/box'],
    ['south/box', 'south/box'],
    ['C:\\old\\item.lbl', 'south/old/item'],
    ['GRÖßE 2.5', 'Größe 2.5'],
    ['Gro\u0308ße 2.5.lbl', 'Größe 2.5'],
    ['E:PALLET.ZPL', 'PALLET', 'zpl'],
    ['E:ITEM.ZPL', 'item'],
    ['twin', 'twin'],
    ['twin.zpl', 'twin', 'zpl'],
  ]) {
    it(`opens ${name} (${kind}) for ${request}`, () => {
      const { version } = labels.open(request);
      assert.deepEqual([version.name, version.kind], [name, kind]);
    });
  }

  for (const [request, code, message] of [
    ['box', 'label-ambiguous', /labels\/north\/box.label.json or labels\/south\/box.label.json/],
    ['C:\\West\\box.lbl', 'label-ambiguous', /Name its folder/],
    ['itme', 'label-unknown', /Did you mean "item"/],
    ['C:\\Labels\\Drum.nlbl', 'label-unknown', /Add labels\/drum.label.json.*encrypted format/],
    ['legacy', 'label-format-closed', /labels\/legacy.lbl is a NiceLabel label.*labelwire import/],
    ['../secret', 'label-unknown', /No label is named/],
    ['', 'label-unknown', /No label is named ""/],
  ]) {
    it(`refuses "${request}" as ${code}`, () => refused(() => labels.open(request), code, message));
  }

  it("takes a ZPL template's variables from its text", () =>
    assert.deepEqual(labels.open('pallet').required, ['Sscc']));
});

describe('editing labels while they are in use', () => {
  it('takes up a new label, a change and a removal', async () => {
    const { folder, labels } = bareWorkspace();
    await refused(() => labels.open('tag'), 'label-unknown');
    folder.write('labels/tag.label.json', labelWith({ A: {} }));
    assert.deepEqual(labels.open('tag').names, ['A']);
    folder.write('labels/tag.label.json', labelWith({ B: {} }));
    await until(() => labels.open('tag').has('b'));
    rmSync(folder.path('labels/tag.label.json'));
    await until(() => refused(() => labels.open('tag'), 'label-unknown').then(() => true));
  });

  it('keeps the last good version after a broken edit, and reports it once', async () => {
    const { folder, labels, problems } = bareWorkspace({ 'labels/tag.label.json': labelWith({ A: {} }) });
    labels.open('tag');
    folder.write('labels/tag.label.json', '{\n  "width": 60,\n  "height" 30 }');
    await until(() => labels.open('tag').has('A') && problems.length);
    assert.match(labels.list()[0].problem.message, /labels\/tag.label.json line 3 is not valid JSON/);
    assert.equal(problems.length, 1);
    folder.write('labels/tag.label.json', labelWith({ B: {} }));
    assert.equal(labels.find('tag').problem, undefined);
  });

  it('reads a file as Windows editors save it', async () => {
    const text = JSON.stringify(labelWith({ Name: { default: 'Größe €' } }));
    const { labels } = bareWorkspace({
      'labels/marked.label.json': `\ufeff${text}`,
      'labels/wide.label.json': Buffer.from(`\ufeff${text}`, 'utf16le'),
      'labels/ansi.label.json': Buffer.from(text.replace('€', '\x80'), 'latin1'),
    });
    for (const name of ['marked', 'wide', 'ansi'])
      assert.deepEqual(await printed(labels.open(name)), [{ Name: 'Größe €' }]);
  });
});

describe("a label's pictures", () => {
  const { folder, compile } = bareWorkspace({ 'labels/logos/a.png': 'first', 'data/token': 'secret' });
  const label = compile({}, { elements: [{ type: 'image', name: 'Logo', path: '[Picture]' }] });
  const bytesOf = (Picture) => {
    let assets;
    label.expand(runOf({ Picture }), undefined, (row) => void ({ assets } = row));
    return assets.map(({ bytes }) => String(bytes));
  };

  it('go with the row, and are read again when they change', async () => {
    assert.deepEqual(bytesOf('logos\\a.png'), ['first']);
    assert.deepEqual(bytesOf(''), []);
    folder.write('labels/logos/a.png', 'second');
    await until(() => bytesOf('logos\\a.png')[0] === 'second');
  });

  it('must exist, in an allowed folder', async () => {
    await refused(
      () => bytesOf('none.png'),
      'picture-missing',
      /image "Logo", from Picture: There is no picture "none.png"/,
    );
    await refused(() => bytesOf('../data/token'), 'path-not-allowed');
    await refused(() => bytesOf('../../outside.png'), 'path-not-allowed');
  });
});

describe('writing a label file', () => {
  it('gives each variable and each element a line, in the usual order', () => {
    const text = labelText({
      elements: [{ value: '[A]', y: 2, x: 1, type: 'text', bold: undefined }],
      variables: { A: { default: '' }, B: {} },
      sheet: { columns: 2 },
      height: 30,
      width: 60,
    });
    const lines = [
      '{',
      '  "width": 60,',
      '  "height": 30,',
      '  "sheet": { "columns": 2 },',
      '  "variables": {',
      '    "A": { "default": "" },',
      '    "B": {}',
      '  },',
      '  "elements": [',
      '    { "type": "text", "x": 1, "y": 2, "value": "[A]" }',
      '  ]',
      '}',
      '',
    ];
    assert.deepEqual(text.split('\n'), lines);
  });

  it("gives a long table's rows a line each, and changes no value", () => {
    const rows = Array.from({ length: 20 }, (_, i) => [`"Row" ${i}`, '[Value]\n']);
    const label = labelWith({}, { elements: [{ type: 'table', columns: [{}, {}], rows }] });
    assert.deepEqual(JSON.parse(labelText(label)), label);
    assert.ok(labelText(label).split('\n').length > rows.length);
  });
});
