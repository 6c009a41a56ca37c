// The printers of a torture run, and what goes wrong with them.
import { setTimeout as sleep } from 'node:timers/promises';
import { zplPrinter } from '../delivery/support.js';

const KINDS = {
  Counter: { abilities: {}, settings: { status: 'on', window: 10 } },
  Status: { abilities: { hasCounter: false }, settings: { status: 'on', window: 10 } },
  Silent: { abilities: { answers: false }, settings: { status: 'auto', window: 100 } },
};

/** Each ends with the printer in good order. Those that `cut` may leave one window unknown. */
const FAULTS = {
  outage: {
    cuts: true,
    async cause(device, random) {
      await device.switchOff();
      await sleep(random.between(50, 500));
      await device.switchOn();
    },
  },
  reset: {
    cuts: true,
    async cause(device, random) {
      device.dropAfter = random.between(1, 60);
      await sleep(300);
      device.dropAfter = Infinity;
    },
  },
  'stall, then reset': {
    cuts: true,
    async cause(device, random) {
      device.setReading(false);
      await sleep(random.between(50, 400));
      device.dropLine();
      device.setReading(true);
    },
  },
  'paper out': {
    async cause({ engine }, random) {
      engine.set({ paper: random.between(0, 40) });
      await sleep(random.between(100, 500));
      engine.set({ paper: Infinity });
    },
  },
  // Without a counter, nothing could tell that labels which the printer had taken were lost in it.
  'paper out, then switched off': {
    cuts: true,
    only: 'Counter',
    async cause(device, random) {
      device.engine.set({ paper: random.between(0, 40) });
      await sleep(random.between(100, 300));
      await device.switchOff();
      device.engine.set({ paper: Infinity });
      await device.switchOn();
    },
  },
};

export function makePrinters() {
  return Promise.all(
    Object.entries(KINDS).map(async ([name, { abilities, settings }]) => {
      const device = await zplPrinter(abilities);
      return { name, device, settings: { url: device.url, ...settings }, cuts: 0 };
    }),
  );
}

/** Gives the fault's name, once it is over. */
export async function upset(printer, random) {
  const possible = Object.entries(FAULTS).filter(([, { only = printer.name }]) => only === printer.name);
  const [name, { cause, cuts = false }] = random.pick(possible);
  printer.cuts += Number(cuts);
  await cause(printer.device, random);
  return name;
}
