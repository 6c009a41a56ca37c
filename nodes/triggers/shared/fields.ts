// Settings that several triggers have.
import { field } from '../../kit/fields.js';

export const ack = field.choice({
  title: 'Answer when',
  help: 'With `kept` the answer comes sooner, and cannot tell the sender of bad data.',
  choices: { queued: 'The labels are queued, or the job has failed', kept: 'The input is on disk' },
  default: 'queued',
  advanced: true,
});

export const listeningHost = field.text({
  title: 'Host',
  help: 'The address that the port is opened on: `127.0.0.1` for this machine only, `0.0.0.0` for the network.',
  default: '127.0.0.1',
});

export const PORT_RANGE = { min: 0, max: 65_535, whole: true } as const;

/** For the triggers that are reached over HTTP. */
export const ENDPOINT_FIELDS = {
  port: field.number({
    title: 'Port',
    help: "A port of its own, which can be opened to senders without opening the editor. Empty: Labelwire's main port.",
    ...PORT_RANGE,
  }),
  host: { ...listeningHost, advanced: true },
  user: field.secret({
    title: 'User',
    help: 'For a Basic login. It becomes `UserName`.',
    kind: 'text',
    advanced: true,
  }),
  password: field.secret({ title: 'Password', help: 'For a Basic login.', advanced: true }),
  token: field.secret({ title: 'Token', help: 'For `Authorization: Bearer`.', advanced: true }),
  certificate: field.text({
    title: 'TLS certificate',
    help: 'A PEM file. With it, the port of its own speaks HTTPS.',
    placeholder: 'data/server.crt',
    advanced: true,
  }),
  key: field.text({
    title: 'TLS key',
    help: "The PEM file of the certificate's private key.",
    placeholder: 'data/server.key',
    advanced: true,
  }),
  ack,
};
