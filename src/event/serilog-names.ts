import type { CapturedError } from './captured-error.ts';
import { requestCategory } from './request-category.ts';
import type { Value } from './value.ts';

/** The HTTP request during which an event was logged. A part is `undefined` if redaction removed it. */
export interface EventRequest {
  readonly method: Value | undefined;
  readonly path: Value | undefined;
}

/** The parts of an event from which Serilog's names are resolved. */
export interface NamedEvent {
  readonly category: string;
  readonly request?: EventRequest | undefined;
  readonly error?: CapturedError | undefined;
  readonly traceId?: string | undefined;
  readonly spanId?: string | undefined;
  get(name: string): Value | undefined;
}

type Reader = (event: NamedEvent) => Value | undefined;

/**
 * The request log's own property comes first, since the `fields` option may have replaced it. On any other line, a
 * property such as `url.path` may describe an outgoing call, so it counts only if the request is unknown.
 */
function requestPart(part: keyof EventRequest, property: string): Reader {
  return (event) =>
    event.category === requestCategory
      ? (event.get(property) ?? event.request?.[part])
      : (event.request?.[part] ?? event.get(property));
}

/**
 * The properties that ASP.NET Core, Serilog's request logging and its enrichers add, and that Spanlog keeps under other
 * names. They are resolved when something asks for them, and are never stored or exported.
 */
export const serilogNames: ReadonlyMap<string, Reader> = new Map<string, Reader>([
  ['RequestPath', requestPart('path', 'url.path')],
  ['RequestMethod', requestPart('method', 'http.request.method')],
  ['RequestId', (event): Value | undefined => event.get('correlationId')],
  ['CorrelationId', (event): Value | undefined => event.get('correlationId')],
  ['StatusCode', (event): Value | undefined => event.get('http.response.status_code')],
  ['Elapsed', (event): Value | undefined => event.get('elapsedMs')],
  ['TraceId', (event): Value | undefined => event.traceId],
  ['SpanId', (event): Value | undefined => event.spanId],
  [
    'ExceptionDetail',
    ({ error }): Value | undefined => error && { ...error, Type: error.type, Message: error.message },
  ],
]);

/**
 * Returns the value of one of `serilogNames`, or `undefined` for any other name. Call it only if the event has no
 * property of that name.
 */
export function serilogProperty(event: NamedEvent, name: string): Value | undefined {
  return serilogNames.get(name)?.(event);
}
