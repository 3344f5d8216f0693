import { context, propagation } from '@opentelemetry/api';
import { outgoingHeaders } from '../../src/context/propagation.ts';
import { isCopyOfReceived, receivedHeadersOf } from '../../src/context/received-headers.ts';
import { scopeOf } from '../../src/context/scope.ts';
import { contextSettings } from '../../src/context/settings.ts';
import { describeError, report } from '../../src/pipeline/self-log.ts';
import { sentryMembersOf, withoutSentryMembers } from './sentry-baggage.ts';

/** These headers say how one message is framed or one connection is used. A copy on another request would break it. */
const framingHeaders = new Set([
  'connection',
  'content-length',
  'expect',
  'keep-alive',
  'trailer',
  'transfer-encoding',
  'upgrade',
]);

/** Whether a header holds baggage, in the W3C format or in that of the Jaeger propagator. */
export function isBaggageHeader(lowerCaseName: string): boolean {
  return lowerCaseName === 'baggage' || lowerCaseName.startsWith('uberctx-');
}

/** Returns the headers that an instrumentation injects in the active context, for any host, by lower-case name. */
function injectedHeaders(): Map<string, string> {
  const headers = new Map<string, string>();
  propagation.inject(context.active(), headers, { set: (_, name, value) => headers.set(name.toLowerCase(), value) });
  return headers;
}

/**
 * Whether a header of an outgoing request is the app's own choice, and must be left alone. A context header that was
 * copied from the incoming request is not. Nor is the current baggage, which an instrumentation may have injected.
 */
export function isChosenByApp(lowerCaseName: string, value: unknown): boolean {
  const active = context.active();
  if (isCopyOfReceived(active, lowerCaseName, value)) return false;
  if (sentryMembersOf(lowerCaseName, value).length > 0) {
    const known = ['', receivedHeadersOf(active)?.get(lowerCaseName), injectedHeaders().get(lowerCaseName)];
    return !known.map(withoutSentryMembers).includes(withoutSentryMembers(value));
  }
  return !isBaggageHeader(lowerCaseName) || injectedHeaders().get(lowerCaseName) !== value;
}

/**
 * Returns the baggage, the correlation header and the forwarded headers for a request in the active context, or nothing
 * if the host does not match `propagateTo`. Trace headers are left to the instrumentation, which knows the client span.
 */
export function privateHeadersFor(url: string): [name: string, value: string][] {
  const active = context.active();
  if (!propagation.getBaggage(active) && !scopeOf(active)) return [];
  if (!URL.canParse(url) || !contextSettings.mayPropagateTo(new URL(url))) return [];
  const { correlationHeader, forwardHeaders } = contextSettings;
  const isPrivate = (name: string): boolean =>
    isBaggageHeader(name) || name === correlationHeader.toLowerCase() || forwardHeaders.includes(name);
  return [...outgoingHeaders(active)].filter(([name]) => isPrivate(name) && canBeCopied(name));
}

function canBeCopied(name: string): boolean {
  if (!framingHeaders.has(name)) return true;
  report(`The ${name} header belongs to one request, and is not sent on. Remove it from the correlation options.`);
  return false;
}

/** Reports that a request goes out without a header of Spanlog's. */
export function reportHeaderError(error: unknown): void {
  report(`Context could not be added to an outgoing request: ${describeError(error)}`, 'outgoing');
}

/** Returns the URL that a request is really for. A request through a proxy has that URL as its path. */
export function destinationOf(origin: string, path: string): string {
  return /^https?:\/\//i.test(path) ? path : origin;
}
