import assert from 'node:assert/strict';
import fc from 'fast-check';
import { setLocale } from '#runtime/base/clock';
import { compileExpression } from '#runtime/script/expression';
import { vbscript } from '#runtime/script/sandbox/vbscript';
import { compileScript } from '#runtime/script/script';
import { EXPRESSIONS } from './expression-table.js';
import { PROGRAMS } from './program-table.js';

const rowsOf = (table) =>
  table
    .trim()
    .split('\n')
    .map((row) => row.trim().split(' => '));

/** The interpreter itself, outside the sandbox, so that these tests need no isolated-vm. */
function run(source, variables = {}) {
  const interpreter = vbscript({});
  interpreter.start({ source, variables, locale: 'en-US' });
  return Object.fromEntries(interpreter.outcome().changes);
}

function resultOf(source) {
  try {
    return run(source, { R: '' }).R;
  } catch (error) {
    if (error.number === 1002 || error.number === undefined) throw error;
    return `!${error.number}`;
  }
}

const evaluate = (source, variables = {}) => compileExpression(source).text((name) => variables[name]);

describe('VBScript', () => {
  beforeEach(() => setLocale('en-US'));
  after(() => setLocale(undefined));

  for (const [topic, table] of Object.entries(EXPRESSIONS)) {
    describe(`expressions: ${topic}`, () => {
      for (const [source, expected] of rowsOf(table)) {
        it(`${source} is ${expected}`, () => {
          assert.equal(resultOf(`R = ${source}`), expected);
          if (expected.startsWith('!')) assert.throws(() => evaluate(source), { code: 'expression-failed' });
          else assert.equal(evaluate(source), expected);
        });
      }
    });
  }

  for (const [topic, table] of Object.entries(PROGRAMS)) {
    describe(`programs: ${topic}`, () => {
      for (const [source, expected] of rowsOf(table))
        it(source, () => assert.equal(resultOf(source.replaceAll('¶', '\r\n')), expected));
    });
  }

  describe('variables in a condition', () => {
    for (const [source, variables, expected] of [
      ['Qty > 9', { Qty: '10' }, 'True'],
      ['Qty = 7', { Qty: '007' }, 'True'],
      ['Qty = "7"', { Qty: '007' }, 'False'],
      ['[Order No] & "x"', { 'Order No': '1' }, '1x'],
      ['IsEmpty(Lot) Or Lot = ""', {}, 'True'],
      ['Date', { Date: 'soon' }, 'soon'],
      ['Year(Year)', { Year: '2020-01-02' }, '2020'],
    ])
      it(`${source} with ${JSON.stringify(variables)}`, () =>
        assert.equal(evaluate(source, variables), expected));

    it('refuses a name that is not set', () =>
      assert.throws(() => evaluate('Qyt > 0'), { code: 'variable-unknown' }));

    it('reads a decimal comma only where the locale has one', () => {
      assert.throws(() => evaluate('"4,50" * 2'), /"4,50" is not a number/);
      setLocale('de-DE');
      assert.equal(evaluate('FormatNumber("1.234,5" * 2) & " " & CDate("1.3.2020")'), '2.469,00 01.03.2020');
    });
  });

  describe('variables in a script', () => {
    for (const [source, variables, expected] of [
      ['total = qty * 2', { Qty: '4' }, { total: '8' }],
      ['QTY = Qty + 1', { Qty: '4' }, { Qty: '5' }],
      ['Dim Qty, t : Qty = 9 : t = 1', { Qty: '4' }, {}],
      ['Sub S : Qty = 9 : t = 1 : End Sub : S', { Qty: '4' }, { Qty: '9' }],
      ['Option Explicit : Qty = Qty & "!"', { Qty: '4' }, { Qty: '4!' }],
      ['parts = Split(Code, "-") : Lot = parts(1)', { Code: 'a-007' }, { Lot: '007' }],
      ['Lot = Null : Sku = Empty', { Lot: '1', Sku: '2' }, { Lot: null, Sku: '' }],
      ['Y = Year(Date)', { Year: 'x', Date: '2020-01-02' }, { Y: '2020' }],
    ])
      it(source, () => assert.deepEqual(run(source, variables), expected));

    it('refuses to leave an array in one', () =>
      assert.throws(() => run('Code = Split(Code)', { Code: 'a' }), /Code must hold text/));
  });

  describe('checking', () => {
    for (const [language, source, line, column, message] of [
      ['vbscript', 'a = 1\nb = (2 +\n', 2, 9, /expected a value, but found the end of the line/],
      ['vbscript', 'If a Then\n  b = 1\n', 3, 1, /"End If" for line 1/],
      ['vbscript', 'For i = 1 To 2\nLoop', 2, 1, /"Next" for line 1/],
      ['vbscript', 'a = "text', 1, 5, /no closing quotation mark/],
      ['vbscript', 'a = 1\r\nExit For', 2, 1, /not inside a For/],
      ['vbscript', 'Dim a As String', 1, 7, /no types/],
      ['vbscript', 'Dim a, A', 1, 8, /declared twice/],
      ['vbscript', 'Dim a(n)', 1, 7, /use ReDim/],
      ['vbscript', 'If a != 1 Then b', 1, 6, /write <>/],
      ['vbscript', 'On Error GoTo Handler', 1, 15, /no line labels/],
      ['vbscript', 'Sub A\nSub B\nEnd Sub', 2, 1, /"End Sub"/],
      ['vbscript', 'a = 1\nEnd If', 2, 1, /expected a statement/],
      ['vbscript', 'Const A = 1 / 0', 1, 11, /Division by zero/],
      ['javascript', 'let a = 1;\n  a +* 2', 2, 6, /Unexpected token/],
    ])
      it(`finds the fault in ${JSON.stringify(source)}`, () =>
        assert.throws(() => compileScript(language, source), {
          code: 'script-syntax',
          line,
          column,
          message,
        }));

    it('lists Windows objects with the node to use', () => {
      const { windowsObjects } = compileScript(
        'vbscript',
        `' CreateObject("In.A.Comment")\nSet d = CreateObject("scripting.dictionary")\nSet c = CreateObject("ADODB.Connection")`,
      );
      assert.deepEqual(
        windowsObjects.map(({ name, line }) => [name, line]),
        [['ADODB.Connection', 3]],
      );
      assert.match(windowsObjects[0].message, /lw-sql/);
    });

    it('lists the variables that a script sets', () =>
      assert.deepEqual(compileScript('vbscript', 'Dim t : t = 1\nIf t Then Total = t Else total = 0').sets, [
        'Total',
      ]));

    it('answers any sequence of tokens with a script or a syntax error', () => {
      const words =
        'If Then Else End Sub Class Property Get Do Loop For Each Dim Const Set Case Select a 1 "x" ( ) , . = : \n';
      const source = fc.array(fc.constantFrom(...words.split(' ')), { maxLength: 12 });
      const check = (tokens) => {
        try {
          compileScript('vbscript', tokens.join(' '));
        } catch (error) {
          assert.equal(error.code, 'script-syntax');
        }
      };
      fc.assert(fc.property(source, check), { seed: 7, numRuns: 3000 });
    });
  });
});
