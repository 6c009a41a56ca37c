/** Why a printer is not printing. Reasons are IPP's words, whatever the printer speaks. */
export interface Trouble {
  state: 'stopped' | 'offline';
  reasons: string[];
  /** For people, where the reasons do not say it all. */
  detail?: string;
}

const IN_WORDS: Record<string, string> = {
  'media-empty': 'it is out of labels',
  'media-needed': 'it needs labels',
  'media-jam': 'the labels are jammed',
  'marker-supply-empty': 'it is out of ribbon',
  'toner-empty': 'it is out of toner',
  'cover-open': 'its head or cover is open',
  'door-open': 'a door is open',
  'cutter-jam': 'its cutter has a fault',
  'fuser-over-temp': 'its head is too hot',
  'fuser-under-temp': 'its head is too cold',
  paused: 'it is paused',
  other: 'it reports a fault',
};

/** Such as `Dock 1 has stopped: it is out of labels.` */
export function describeTrouble(printer: string, { state, reasons, detail }: Trouble): string {
  const cause = detail ?? reasons.map((reason) => IN_WORDS[reason] ?? reason).join(', and ');
  return `${printer} ${state === 'offline' ? 'is offline' : 'has stopped'}: ${cause.replace(/\.$/, '')}.`;
}
