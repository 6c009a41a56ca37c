// The EBCDIC code pages of IBM i and z/OS, which iconv-lite lacks.

const PAGE_37 =
  '\x00\x01\x02\x03\x9c\x09\x86\x7f\x97\x8d\x8e\x0b\x0c\x0d\x0e\x0f' +
  '\x10\x11\x12\x13\x9d\x85\x08\x87\x18\x19\x92\x8f\x1c\x1d\x1e\x1f' +
  '\x80\x81\x82\x83\x84\x0a\x17\x1b\x88\x89\x8a\x8b\x8c\x05\x06\x07' +
  '\x90\x91\x16\x93\x94\x95\x96\x04\x98\x99\x9a\x9b\x14\x15\x9e\x1a' +
  ' \xa0âäàáãåçñ¢.<(+|' +
  '&éêëèíîïìß!$*);¬' +
  '-/ÂÄÀÁÃÅÇÑ¦,%_>?' +
  'øÉÊËÈÍÎÏÌ`:#@\x27="' +
  'Øabcdefghi«»ðýþ±' +
  '°jklmnopqrªºæ¸Æ¤' +
  'µ~stuvwxyz¡¿ÐÝÞ®' +
  '^£¥·©§¶¼½¾[]¯¨´×' +
  '{ABCDEFGHI\xadôöòóõ' +
  '}JKLMNOPQR¹ûüùúÿ' +
  '\x5c÷STUVWXYZ²ÔÖÒÓÕ' +
  '0123456789³ÛÜÙÚ\x9f';

/** Where each page differs from 37: a byte in hex, then its character. */
const DIFFERENCES: Record<string, string> = {
  37: '',
  273: '43{4aÄ4f!59~5aÜ5f^63[6aö7c§a1ßb0¢b5@ba¬bb|c0äcc¦d0üdc}e0Öec\x5cfc]',
  277: '47}4a#4f!5a¤5bÅ5f^67$6aø70¦7bÆ7cØ80@9c{9e[9f]a1üb0¢ba¬bb|c0æd0ådc~',
  278: '43{47}4a§4f!51`5a¤5bÅ5f^63#67$6aö79é7bÄ7cÖ9f]a1üb0¢b5[ba¬bb|c0äcc¦d0ådc~ec@',
  280: '44{48\x5c4a°4f!51]54}58~5aé5f^6aò79ù7b£7c§90[a1ìb0¢b1#b5@ba¬bb|c0àcd¦d0èdd`e0ç',
  284: '49¦4a[5a]69#6añ7bÑa1¨b0¢ba^bb!bd~',
  285: '4a$5b£a1‾b0¢b1[ba^bc~',
  297: '44@48\x5c4a°4f!51{54}5a§5f^6aù79µ7b£7cà90[a0`a1¨b0¢b1#b5]ba¬bb|bd~c0éd0èdd¦e0ç',
  500: '4a[4f!5a]5f^b0¢ba¬bb|',
  871: '4aþ4f!5aÆ5fÖ79ð7cÐ8c`8e{9c}9e]a1öac@ae[b0¢ba¬bb|be\x5cc0Þcc~d0æe0´ec^',
  1047: '5f^ad[b0¬baÝbb¨bd]',
  1140: '9f€',
  1141: '43{4aÄ4f!59~5aÜ5f^63[6aö7c§9f€a1ßb0¢b5@ba¬bb|c0äcc¦d0üdc}e0Öec\x5cfc]',
  1142: '47}4a#4f!5a€5bÅ5f^67$6aø70¦7bÆ7cØ80@9c{9e[9f]a1üb0¢ba¬bb|c0æd0ådc~',
  1143: '43{47}4a§4f!51`5a€5bÅ5f^63#67$6aö71\x5c79é7bÄ7cÖ9f]a1üb0¢b5[ba¬bb|c0äcc¦d0ådc~e0Éec@',
  1144: '44{48\x5c4a°4f!51]54}58~5aé5f^6aò79ù7b£7c§90[9f€a1ìb0¢b1#b5@ba¬bb|c0àcd¦d0èdd`e0ç',
  1145: '49¦4a[5a]69#6añ7bÑ9f€a1¨b0¢ba^bb!bd~',
  1146: '4a$5b£9f€a1¯b0¢b1[ba^bc~',
  1147: '44@48\x5c4a°4f!51{54}5a§5f^6aù79µ7b£7cà90[9f€a0`a1¨b0¢b1#b5]ba¬bb|bd~c0éd0èdd¦e0ç',
  1148: '4a[4f!5a]5f^9f€b0¢ba¬bb|',
  1149: '4aÞ4f!5aÆ5fÖ79ð7cÐ8c`8e{9c}9e]9f€a1öac@ae[b0¢ba¬bb|be\x5cc0þcc~d0æe0´ec^',
};

const NEW_LINE = 0x15;

/** `cp37` for `IBM037`, `cp037`, `ebcdic` and the like; undefined for any other encoding. */
export function ebcdicName(plainName: string): string | undefined {
  if (plainName === 'ebcdic' || plainName === 'ebcdiccpus') return 'cp37';
  const page = /^(?:ebcdic)?(?:cp|ibm|ccsid)?0*(\d+)$/.exec(plainName)?.[1];
  return page !== undefined && page in DIFFERENCES ? `cp${page}` : undefined;
}

/** The character of each byte. */
export function ebcdicCharacters(name: string): string[] {
  const characters = [...PAGE_37];
  for (const [, byte, character] of DIFFERENCES[name.slice(2)]!.matchAll(/(..)(.)/gs)) {
    characters[parseInt(byte!, 16)] = character!;
  }
  characters[NEW_LINE] = '\n';
  return characters;
}
