import { LabelwireError, toLabelwireError } from '../../base/errors.js';
import { hashOf } from '../../base/files.js';
import { hl7Value } from '../../filters/hl7/path.js';
import { readHl7 } from '../../filters/hl7/message.js';
import type { Input } from '../../jobs/input.js';
import { converse, failureOf, type Ack } from '../conversation.js';
import type { Intake, Source } from '../intake.js';
import type { Protocol } from '../tcp/connection.js';
import { listenForClients, type ServerSettings } from '../tcp/server.js';
import { acknowledgement, headerOf, type Result } from './acknowledgement.js';
import { MLLP, mllpFrame } from './mllp.js';

export interface Hl7Settings extends ServerSettings {
  ack: Ack;
  acknowledge: 'asked' | 'always';
}

export const HL7_VARIABLES = ['MessageType', 'MessageEvent', 'MessageControlId'];

/** Throws where the message cannot be read. Gives its identity's key too, where it has a control id. */
function examined(input: Input): { input: Input; key?: string } {
  const messages = [...readHl7(input.data)];
  const [first] = messages;
  const value = (path: string): string => (first ? hl7Value(first, path) : '');
  const [type, event, id] = [value('MSH-9.1'), value('MSH-9.2'), value('MSH-10')];
  if (!type) throw new LabelwireError('hl7-invalid', 'The message has no type in MSH-9.');
  // Some senders count their control ids from 1 again after a restart, and those messages are new.
  const content = hashOf(
    JSON.stringify(messages.map(({ segments }) => segments.slice(1).map(({ fields }) => fields))),
  );
  return {
    input: {
      ...input,
      name: input.name ?? `${[type, event].filter(Boolean).join('^')} ${id}`.trim().slice(0, 100),
      contentType: 'x-application/hl7-v2+er7',
      variables: { MessageType: type, MessageEvent: event, MessageControlId: id },
    },
    key: id ? hashOf(JSON.stringify([value('MSH-3'), value('MSH-4'), type, event, id, content])) : undefined,
  };
}

function protocolOf({ port, ack, acknowledge }: Hl7Settings, intake: Intake): Protocol {
  const source = `hl7:${intake.portName(port)}`;
  const answer = ({ data }: Input, result: Result, cause = ''): Buffer[] => {
    const message = acknowledgement(headerOf(data), result, cause, acknowledge === 'always');
    return message ? [mllpFrame(message)] : [];
  };
  return {
    framing: MLLP,
    async take({ data, hostname }) {
      const given = { data, hostname };
      let read;
      try {
        read = examined(given);
      } catch (thrown) {
        const cause = toLabelwireError(thrown);
        await intake.refuse(given, cause);
        return answer(given, 'rejected', cause.message);
      }
      const { input, key } = read;
      const { job, replies } = await converse(
        intake,
        { ...input, identity: key ? { source, key } : undefined },
        ack,
      );
      if (replies[0]) return [mllpFrame(Buffer.from(replies[0].body))];
      const failure = failureOf(job);
      return answer(given, failure ? 'failed' : 'accepted', failure?.message);
    },
    refuse: (input, cause) => answer(input, 'rejected', cause.message),
  };
}

export function hl7Source(settings: Hl7Settings): Source {
  return {
    listen: (intake) => listenForClients(settings, intake, () => protocolOf(settings, intake)),
    adopt: (input) => examined(input).input,
  };
}
