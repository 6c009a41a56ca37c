import type { TLSSocket } from 'node:tls';
import { LabelwireError, toLabelwireError } from '../../base/errors.js';
import { readXml } from '../../filters/xml.js';
import type { Input, Reply } from '../../jobs/input.js';
import type { Journal } from '../../jobs/journal.js';
import { converse, failureOf, type Ack } from '../conversation.js';
import { statusOf } from '../http/answers.js';
import { refuseReusedKey, requireMethod, sendReply, type Exchange } from '../http/endpoint.js';
import { callIn, textOf, variablesOf, type Call } from './call.js';
import { escapeXml } from './escape.js';
import { hasResponse, NAMESPACE, wsdlFor } from './wsdl.js';

export interface SoapSettings {
  ack: Ack;
  /** Seconds. */
  longestWait: number;
}

interface Result {
  failure?: LabelwireError;
  data?: Reply['body'];
}

const SOAP_11 = { namespace: 'http://schemas.xmlsoap.org/soap/envelope/', type: 'text/xml' };
const SOAP_12 = { namespace: 'http://www.w3.org/2003/05/soap-envelope', type: 'application/soap+xml' };
type Version = typeof SOAP_11;

function enveloped({ namespace, type }: Version, status: number, content: string): Reply {
  const body = `<?xml version="1.0" encoding="utf-8"?>\n<s:Envelope xmlns:s="${namespace}"><s:Body>${content}</s:Body></s:Envelope>`;
  return { status, body, contentType: `${type}; charset=utf-8` };
}

function fault(version: Version, error: LabelwireError): Reply {
  const isOurs = statusOf(error) >= 500;
  const text = escapeXml(error.message);
  if (version === SOAP_11) {
    const code = `<faultcode>s:${isOurs ? 'Server' : 'Client'}</faultcode>`;
    return enveloped(version, 500, `<s:Fault>${code}<faultstring>${text}</faultstring></s:Fault>`);
  }
  const code = `<s:Code><s:Value>s:${isOurs ? 'Receiver' : 'Sender'}</s:Value></s:Code>`;
  const reason = `<s:Reason><s:Text xml:lang="en">${text}</s:Text></s:Reason>`;
  return enveloped(version, isOurs ? 500 : 400, `<s:Fault>${code}${reason}</s:Fault>`);
}

function answer(version: Version, { operation }: Call, { failure, data = '' }: Result): Reply {
  const members = [
    `<${operation}Result>${failure ? 1 : 0}</${operation}Result>`,
    hasResponse(operation) ? `<responseData>${Buffer.from(data).toString('base64')}</responseData>` : '',
    `<errorText>${escapeXml(failure?.message ?? '')}</errorText>`,
  ];
  return enveloped(
    version,
    200,
    `<${operation}Response xmlns="${NAMESPACE}">${members.join('')}</${operation}Response>`,
  );
}

async function run(
  call: Call,
  request: Input,
  { intake }: Exchange,
  settings: SoapSettings,
  journal: Journal,
): Promise<Result> {
  let input: Input = {
    ...request,
    data: Buffer.from(textOf(call)),
    contentType: undefined,
    charset: 'utf-8',
  };
  try {
    input = { ...input, variables: await variablesOf(call, intake.workspace.limits) };
  } catch (thrown) {
    const failure = toLabelwireError(thrown);
    await intake.refuse({ ...request, identity: undefined }, failure);
    return { failure };
  }
  const ack = call.wait || hasResponse(call.operation) ? 'queued' : settings.ack;
  const { id, job, replies } = await converse(intake, input, ack, refuseReusedKey);
  const last = call.wait && !job?.finishedAt ? await journal.until(id, settings.longestWait * 1000) : job;
  return { failure: failureOf(last), data: replies[0]?.body ?? JSON.stringify(last) };
}

export async function serveSoap(exchange: Exchange, settings: SoapSettings, journal: Journal): Promise<void> {
  const { request, response, url, intake } = exchange;
  requireMethod(exchange, ['GET', 'POST']);
  if (request.method === 'GET') {
    const scheme = (request.socket as TLSSocket).encrypted ? 'https' : 'http';
    const body = wsdlFor(`${scheme}://${request.headers.host}${url.pathname}`);
    return sendReply(response, { body, contentType: 'text/xml; charset=utf-8' });
  }
  const input = await exchange.read();
  let version = input.contentType?.includes(SOAP_12.type) ? SOAP_12 : SOAP_11;
  try {
    const envelope = await readXml(input.data, { charset: input.charset, limits: intake.workspace.limits });
    const declared = [SOAP_11, SOAP_12].filter(({ namespace }) =>
      Object.values(envelope.attributes).includes(namespace),
    );
    if (declared.length === 1) version = declared[0]!;
    const call = callIn(envelope);
    sendReply(response, answer(version, call, await run(call, input, exchange, settings, journal)));
  } catch (error) {
    sendReply(response, fault(version, toLabelwireError(error)));
  }
}
