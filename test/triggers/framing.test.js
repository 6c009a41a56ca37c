import assert from 'node:assert/strict';
import fc from 'fast-check';
import { compileTemplate } from '#runtime/base/template';
import { MLLP } from '#runtime/sources/hl7/mllp';
import { deviceBytes, deviceTemplateBytes } from '#runtime/sources/stream/device-text';
import { Frames, framingOf } from '#runtime/sources/stream/framing';
import { addressRules } from '#runtime/sources/tcp/address-rules';

const AUTO = framingOf({ framing: 'auto' });
const delimited = (delimiter) => framingOf({ framing: 'delimiter', delimiter });
const utf16 = (text) => Buffer.from(text, 'utf16le').toString('latin1');
const DOCTYPE = `<?xml version="1.0"?>\n<!DOCTYPE labels SYSTEM "a>b.dtd" [<!ENTITY e "</labels>"><!-- it's -->]>`;

/** The messages, then what is left. */
function cutUp(framing, pieces) {
  const frames = new Frames(framing);
  const messages = pieces.flatMap((piece) => frames.push(Buffer.from(piece, 'latin1')));
  return [messages.map((message) => message.toString('latin1')), frames.takeRest()?.toString('latin1')];
}

describe('framing', () => {
  const CASES = [
    ['any line end', delimited(), 'a\r\nb\nc\r\r\nd', ['a', 'b', 'c'], 'd'],
    ['a delimiter of several bytes', delimited('#03END'), 'a\x03\x03ENDb\x03EN\x03END', ['a\x03', 'b\x03EN']],
    ['a line feed, with or without a return', delimited('\\n'), 'a\r\nb\rc\n', ['a', 'b\rc']],
    ["Node-RED's 0x03", delimited('0x03'), 'a\x03b\x03', ['a', 'b']],
    ['a length', framingOf({ framing: 'length', length: 3 }), 'abc   de', ['abc', '   '], 'de'],
    ['close', framingOf({ framing: 'close' }), '<a/>\n<b/>', [], '<a/>\n<b/>'],
    ['XML roots', AUTO, '<a><a>1</a></a>\r\n<b/>\n', ['<a><a>1</a></a>', '\r\n<b/>']],
    ['a DOCTYPE', AUTO, `${DOCTYPE}<labels></labels >`, [`${DOCTYPE}<labels></labels >`]],
    ['an end tag in CDATA', AUTO, '<a><![CDATA[</a>]]]></a>', ['<a><![CDATA[</a>]]]></a>']],
    ['an end tag in a comment', AUTO, '<a><!-- </a> --></a>', ['<a><!-- </a> --></a>']],
    ['an end tag in an attribute', AUTO, `<a b="/>" c = '</a>'></a>`, [`<a b="/>" c = '</a>'></a>`]],
    ['an unquoted attribute', AUTO, "<a b=it's></a>", ["<a b=it's></a>"]],
    ['a byte-order mark', AUTO, '\xef\xbb\xbf<a/>\xef\xbb\xbf<b/>', ['\xef\xbb\xbf<a/>', '\xef\xbb\xbf<b/>']],
    ['UTF-16', AUTO, utf16('\ufeff<a>\u3c3e</a><b/>\r\n'), [utf16('\ufeff<a>\u3c3e</a>'), utf16('<b/>')]],
    ['UTF-16 with no mark', AUTO, utf16('<a>x</a>'), [utf16('<a>x</a>')]],
    ['a JOB file with XML in it', AUTO, 'SET a = "<b/>"\nPRINT 1', [], 'SET a = "<b/>"\nPRINT 1'],
    ['MLLP with stray bytes', MLLP, 'xx\x0bA\r\x1c\r\n\0\x0bB\x1c\x0bC\x1c\rzz', ['A\r', 'B', 'C']],
    ['an MLLP frame that starts again', MLLP, '\x0bhalf\x0bwhole\x1c\r\x0bD', ['whole'], '\x0bD'],
  ];

  for (const [title, framing, stream, messages, rest] of CASES) {
    it(`cuts at ${title}, wherever the packets end`, () => {
      assert.deepEqual(cutUp(framing, [stream]), [messages, rest]);
      assert.deepEqual(cutUp(framing, stream.split('')), [messages, rest]);
      for (let at = 1; at < stream.length; at++) {
        assert.deepEqual(cutUp(framing, [stream.slice(0, at), stream.slice(at)]), [messages, rest]);
      }
    });
  }

  it('gives the same messages for any bytes, however they are cut', () => {
    const piece = fc.string({
      unit: fc.constantFrom(
        '<a>',
        '</a>',
        '<b/>',
        '<!--',
        '-->',
        '="',
        '"',
        '<',
        '>',
        'x',
        '\r\n',
        '\x0b',
        '\x1c',
      ),
    });
    const property = fc.property(
      fc.constantFrom(AUTO, MLLP, delimited(), delimited('-->')),
      fc.array(piece),
      (framing, pieces) => assert.deepEqual(cutUp(framing, pieces), cutUp(framing, [pieces.join('')])),
    );
    fc.assert(property, { seed: 6, numRuns: 500 });
  });
});

describe('device text', () => {
  for (const [text, hex] of [
    ['W#0D#0a', '570d0a'],
    ['^P', '1b50'],
    ['##0D^^', '2330445e'],
    ['#FF#00', 'ff00'],
    ['#x é', '237820c3a9'],
  ]) {
    it(`${text} is ${hex}`, () => assert.equal(deviceBytes(text).toString('hex'), hex));
  }

  it('leaves a value as it is', () => {
    assert.equal(deviceTemplateBytes(compileTemplate('^[A]#0D'), () => '^#0D').toString(), '\x1b^#0D\r');
  });
});

describe('address rules', () => {
  for (const [allow, deny, address, admitted] of [
    [[], [], '192.0.2.1', true],
    [['192.0.2.0/24'], [], '192.0.2.200', true],
    [['192.0.2.0/24'], [], '192.0.3.1', false],
    [['192.0.2.*'], ['192.0.2.5 - 192.0.2.9'], '192.0.2.9', false],
    [['192.0.*'], ['192.0.2.5-192.0.2.9'], '192.0.2.10', true],
    [['localhost'], [], '::1', true],
    [['2001:db8::/32'], [], '2001:db8::7', true],
    [['192.0.2.1'], ['*'], '192.0.2.1', false],
    [[], [], '', false],
  ]) {
    it(`allow [${allow}] and deny [${deny}] ${admitted ? 'admit' : 'refuse'} "${address}"`, () => {
      assert.equal(addressRules(allow, deny)(address), admitted);
    });
  }

  for (const rule of ['erp.example.com', '192.0.2.0/33', '192.0.2.9-192.0.2.5', '192.0.2.0/', '300.*']) {
    it(`names the bad rule ${rule}`, () =>
      assert.throws(() => addressRules([rule]), { code: 'setting-invalid' }));
  }
});
