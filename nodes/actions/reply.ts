import { checkContentType, payloadReply, textReply } from '../../runtime/sources/reply.js';
import { defineAction } from '../kit/define.js';
import { field } from '../kit/fields.js';

export default defineAction({
  type: 'lw-reply',
  title: 'reply',
  summary: "Answers the job's HTTP, SOAP, TCP or HL7 sender, in place of the trigger's own answer.",
  details: `The reply goes out when the job's labels are queued. If the job fails first, the sender gets the error instead; to word that yourself, wire a Reply to a Catch node.

An HTTP sender gets the first reply, and a TCP sender all of them. For a TCP sender, \`#0D\` in the text is the byte with that hex code and \`^\` is ESC.`,
  icon: 'reply',
  settings: {
    text: field.rawTemplate({
      kind: 'code',
      language: 'text',
      title: 'Text',
      help: 'With `[Name]`. Values are escaped where it is JSON, XML, HTML or HL7. Empty: `msg.payload`, such as the picture that Render leaves there.',
    }),
    statusCode: field.numberTemplate({
      title: 'HTTP status',
      help: 'For an HTTP sender.',
      default: 200,
      min: 200,
      max: 599,
      whole: true,
    }),
    contentType: field.text({
      title: 'Content type',
      help: 'Empty: told from the text, or taken from `msg.contentType`.',
      placeholder: 'application/json',
    }),
  },
  prepare: ({ contentType }) => checkContentType(contentType),
  run({ text, statusCode, contentType }, step) {
    const { job, msg } = step;
    const type = contentType ?? (text || typeof msg.contentType !== 'string' ? undefined : msg.contentType);
    checkContentType(type);
    const isDevice = !job.preview && step.service.triggers.typeOf(job.trigger) === 'lw-tcp-trigger';
    const reply = text ? textReply(text, step.lookup, isDevice, type) : payloadReply(msg.payload, type);
    if (job.preview)
      return void job.log.push(`Not done in a preview: reply with ${Buffer.byteLength(reply.body)} bytes`);
    // An answer is an acknowledgement, so it waits until the job is safe.
    void job.ended.then(() => job.failure || job.input.reply?.({ ...reply, status: statusCode }));
  },
});
