// A JOB file's MESSAGEBOX. With NiceWatch's habits, the labels after it wait until someone confirms.
import { render } from 'preact';
import { api, path } from '../frame/api.js';
import { definePart } from '../frame/part.js';
import { Button, notify } from '../frame/widgets.js';

interface JobMessage {
  job: string;
  text: string;
  waits?: boolean;
}

function ask({ job, text }: JobMessage): void {
  const content = Object.assign(document.createElement('div'), { className: 'lw lw-row' });
  const notification = RED.notify(content, { type: 'warning', fixed: true });
  const confirm = (): Promise<unknown> =>
    api.post(path`/jobs/${job}/confirm`).finally(() => notification.close());
  render(
    <>
      <span class="lw-grow">{text}</span>
      <Button onClick={() => notification.close()}>Later</Button>
      <Button look="primary" onClick={confirm}>
        Confirm
      </Button>
    </>,
    content,
  );
}

export default definePart({
  start() {
    RED.comms.subscribe<JobMessage>('labelwire/message', (_topic, message) =>
      message.waits ? ask(message) : notify(message.text),
    );
    // The sidebar says why the API cannot be reached.
    api.list<JobMessage>('/messages').then(
      (waiting) => waiting.forEach(ask),
      () => {},
    );
  },
});
