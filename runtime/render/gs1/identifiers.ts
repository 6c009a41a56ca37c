// The application identifiers of the GS1 General Specifications, as of January 2026.

/**
 * Identifiers by format. A part is a character set (N digits, X, Y, Z), a length (`6`, or `-20` for up to 20),
 * `?` where it is optional, and a rule after a colon. The rule `list` stands for those that bwip-js checks.
 */
const FORMATS: Record<string, string> = {
  'N18:check': '00 8017 8018',
  'N14:check': '01 02 03',
  'N13:check': '410-417',
  'N17:check': '402',
  'N13:check X-17?': '253',
  'N13:check N-12?': '255',
  'N1:list N13:check X-16?': '8003',
  'N14:check N4:list': '8006 8026',
  'N6:month': '11 12 13 15 16 17',
  'N6:date': '4326 7006',
  'N6:date N6?:date': '7007',
  'N6:month N4:time': '4324 4325',
  'N6:date N4:time': '7003',
  'N6:date N4?:time': '7011',
  'N6:date N2:list N2?:list N2?:list': '8008',
  'N8:list': '7250',
  'N8:list N4:time': '7251',
  'N1:list': '4321-4323 7252',
  N2: '20',
  'N2:list': '7241',
  'N3:list': '422 424 426',
  N4: '3940-3943 8111',
  N6: `${[310, 311, 312, 313, 314, 315, 316, 395].map(decimals).join(' ')} ${span(320, 337)} ${span(340, 357)} ${span(360, 369)} 8005`,
  N13: '7001',
  N15: '8040 8041',
  N32: '8042',
  'N18 N-2?': '8043',
  'N14:list': '8001',
  'N20:list': '4309',
  'N-4': '7004',
  'N-6': '242',
  'N-8': '30 37',
  'N-10': '8019',
  'N-12:list': '8011',
  'N-15': '3900-3909 3920-3929',
  'N3:list N-15': '3910-3919 3930-3939',
  'N3:list N3? N3? N3? N3?': '423 425',
  'N3:list X-9': '421',
  'N3:list X-27': '7030-7039',
  'N6 X1?:list': '4330-4333',
  'N1 X3:list': '7040',
  'X2:list': '4307 4317',
  'X3:list': '7258',
  'X2 X-28': '7230-7239',
  'X-2': '7010',
  'X-3': '427 7008',
  'X-4:list': '7041',
  'X-10': '7009 7255',
  'X-12': '7005',
  'X-20': '10 21 22 243 254 420 4318 7020-7022 710-717 7240 8002 8012',
  'X-25': '7242 8020',
  'X-25:list': '8013 8014',
  'X-28': '235',
  'X-30': '240 241 250 251 400 403 4308 4319 7002 90',
  'X-30:prefix': '401 7023 8004',
  'X-34:list': '8007',
  'X-35:escapes': '4300 4301 4310 4311 4320',
  'X-40:escapes': '7253 7254 7259',
  'X-50': '8009',
  'X-70': '8200',
  'X-70:escapes': '4302-4306 4312-4316 7257',
  'X-70:list': '8110 8112',
  'X-90': '91-99',
  'X-90:escapes': '7256',
  'Y-30:prefix': '8010',
  'Z-90': '8030',
};

/** A measure has six identifiers, for 0 to 5 decimal places. */
function decimals(measure: number): string {
  return `${measure}0-${measure}5`;
}

function span(first: number, last: number): string {
  return Array.from({ length: last - first + 1 }, (_, i) => decimals(first + i)).join(' ');
}

export interface Part {
  characters: 'N' | 'X' | 'Y' | 'Z';
  least: number;
  most: number;
  optional: boolean;
  rule: string | undefined;
}

function partOf(written: string): Part {
  const [, characters, upTo, length, optional, rule] = /^(\w)(-?)(\d+)(\??)(?::(\w+))?$/.exec(written)!;
  const most = Number(length);
  return {
    characters: characters as Part['characters'],
    least: upTo ? 1 : most,
    most,
    optional: !!optional,
    rule,
  };
}

export function partsOf(identifier: string): Part[] | undefined {
  const covers = (range: string): boolean => {
    const [first = '', last = first] = range.split('-');
    return identifier.length === first.length && first <= identifier && identifier <= last;
  };
  const format = Object.keys(FORMATS).find((key) => FORMATS[key]!.split(' ').some(covers));
  return format?.split(' ').map(partOf);
}

/** Whether every reader knows the length, so that no separator follows the field. */
export const hasKnownLength = (identifier: string): boolean =>
  /^(0[0-4]|1[1-9]|20|3[1-6]|41)/.test(identifier);

/** Whether two identifiers contradict each other in one barcode. */
export function exclude(one: string, other: string): boolean {
  const measure = /^3([1-6]\d|9[0-5])\d$/.test(one) && one.slice(0, 3) === other.slice(0, 3);
  const pair = [one, other].sort().join();
  return (
    one === other ||
    measure ||
    ['01,02', '01,03', '02,03', '01,37', '03,37', '01,255', '21,235'].includes(pair)
  );
}
