import type { Protocol } from 'devtools-protocol';
import type { CdpEventMessage } from '../cdp/connection.ts';
import type { Entry } from './format.ts';
import type { Redactor } from './redact.ts';

const sourceOf = (frame: { url?: string; lineNumber: number } | undefined): string | undefined =>
  frame?.url ? `${frame.url}:${frame.lineNumber + 1}` : undefined;

function describe(
  { type, subtype, value, description, preview }: Protocol.Runtime.RemoteObject,
  redactor: Redactor,
): string {
  if (!preview || (subtype && subtype !== 'array')) return description ?? (type === 'undefined' ? type : String(value));
  const shown = redactor.copy(preview.properties.map(({ name, value }) => ({ name, value }))) as (
    { name: string; value?: string } | string
  )[];
  const parts = shown.map((part) =>
    typeof part === 'string' ? part : `${subtype ? '' : `${part.name}: `}${part.value}`,
  );
  if (preview.overflow) parts.push('…');
  return subtype ? `[${parts.join(', ')}]` : `{${parts.join(', ')}}`;
}

/**
 * The console and network records for a CDP event. They come from CDP, not from BiDi events, so that a trace
 * has them whatever the client subscribes to.
 */
export function pageActivity({ method, params }: CdpEventMessage, redactor: Redactor): Entry[] {
  const logged = (level: string, text: string, source?: string): Entry[] => [
    { type: 'console', level, text: redactor.text(text), source: source && redactor.text(source) },
  ];
  const responded = (id: string, response: Protocol.Network.Response): Entry => ({
    type: 'response',
    id,
    status: response.status,
    statusText: redactor.text(response.statusText),
    protocol: response.protocol,
    mimeType: redactor.text(response.mimeType),
    address: response.remoteIPAddress,
    headers: redactor.copy(response.headers),
  });

  switch (method) {
    case 'Runtime.consoleAPICalled': {
      const { type, args, stackTrace } = params as Protocol.Runtime.ConsoleAPICalledEvent;
      const text = args.map((arg) => describe(arg, redactor)).join(' ');
      return logged(type === 'assert' ? 'error' : type, text, sourceOf(stackTrace?.callFrames[0]));
    }
    case 'Runtime.exceptionThrown': {
      const { exceptionDetails: details } = params as Protocol.Runtime.ExceptionThrownEvent;
      const thrown = details.exception ? ` ${describe(details.exception, redactor)}` : '';
      return logged('error', details.text + thrown, sourceOf(details));
    }
    case 'Network.requestWillBeSent': {
      const { requestId: id, request, redirectResponse } = params as Protocol.Network.RequestWillBeSentEvent;
      const sent: Entry = {
        type: 'request',
        id,
        method: request.method,
        url: redactor.text(request.url),
        headers: redactor.copy(request.headers),
      };
      return redirectResponse ? [responded(id, redirectResponse), { type: 'requestEnd', id }, sent] : [sent];
    }
    case 'Network.responseReceived': {
      const { requestId, response } = params as Protocol.Network.ResponseReceivedEvent;
      return [responded(requestId, response)];
    }
    case 'Network.loadingFinished': {
      const { requestId, encodedDataLength } = params as Protocol.Network.LoadingFinishedEvent;
      return [{ type: 'requestEnd', id: requestId, bytes: encodedDataLength }];
    }
    case 'Network.loadingFailed': {
      const { requestId, errorText, blockedReason } = params as Protocol.Network.LoadingFailedEvent;
      return [{ type: 'requestEnd', id: requestId, error: errorText || blockedReason }];
    }
    default:
      return [];
  }
}
