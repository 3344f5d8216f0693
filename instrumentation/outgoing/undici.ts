import { hasSubscribers, subscribe } from 'node:diagnostics_channel';
import { propagation } from '@opentelemetry/api';
import { moduleState } from '../../src/global/module-state.ts';
import { isFetchDefault } from './fetch-defaults.ts';
import {
  destinationOf,
  isBaggageHeader,
  isChosenByApp,
  privateHeadersFor,
  reportHeaderError,
} from './header-policy.ts';
import { sentryMembersOf, withSentryMembers } from './sentry-baggage.ts';
import { keepContextInUndiciQueues } from './undici-queue.ts';

/** The request that undici publishes. `headers` is a flat array of names and values, or a string before undici 6. */
interface UndiciRequest {
  readonly origin: string | URL;
  readonly path: string;
  headers: string | unknown[];
  addHeader(name: string, value: string): unknown;
}

const state = moduleState('outgoingUndici', () => ({ isSubscribed: false }));

/**
 * Applies `propagateTo` to `fetch` and undici, where each redirect is a new request. It works whether the undici
 * instrumentation subscribes before or after this function does.
 */
export function propagateThroughUndici(): void {
  if (state.isSubscribed) return;
  state.isSubscribed = true;
  keepContextInUndiciQueues();
  // Another copy of undici may be loaded at any time. It is recognised by its request class.
  const copies = new WeakSet<object>();
  const isFirstSubscriber = !hasSubscribers('undici:request:create');
  subscribe('undici:request:create', (message) => {
    try {
      const { request } = message as { request: UndiciRequest };
      applyHeaderPolicy(request, isFirstSubscriber);
      if (copies.has(request.constructor)) return;
      copies.add(request.constructor);
      keepContextInUndiciQueues();
    } catch (error) {
      reportHeaderError(error);
    }
  });
}

function applyHeaderPolicy(request: UndiciRequest, isFirstSubscriber: boolean): void {
  const fields = propagation.fields();
  const added = privateHeadersFor(destinationOf(String(request.origin), request.path));
  const isAdded = (name: string): boolean => added.some((header) => header[0] === name);
  const replaced = added.map(([name]) => name).filter((name) => isFetchDefault(request.headers, name));
  const present = new Set<string>();
  /** The trace headers that were copied from the incoming request. They stay unless an instrumentation has others. */
  const copied = new Map<string, unknown>();
  const ofSentry: string[] = [];
  keepHeaders(request, (name, value) => {
    if (replaced.includes(name)) return false;
    if (!isChosenByApp(name, value)) {
      ofSentry.push(...sentryMembersOf(name, value));
      if (isBaggageHeader(name) || isAdded(name) || copied.has(name) || present.has(name)) return false;
      copied.set(name, value);
      return true;
    }
    // An instrumentation appends its headers, so if one ran earlier and a trace header occurs twice, the first is the
    // caller's.
    if (!isFirstSubscriber && present.has(name) && fields.includes(name) && !isBaggageHeader(name)) return false;
    present.add(name);
    return true;
  });
  const dropCopy = (name: string): void => {
    if (copied.has(name)) keepHeaders(request, (other, value) => other !== name || value !== copied.get(name));
  };
  present.forEach(dropCopy);

  const original = request.addHeader.bind(request);
  // Undici throws for an invalid header, and what a subscriber throws is an uncaught exception.
  const addHeader = (name: string, value: string): void => {
    try {
      original(name, value);
    } catch (error) {
      reportHeaderError(error);
    }
  };
  for (const [name, value] of withSentryMembers(added, ofSentry)) if (!present.has(name)) addHeader(name, value);
  const addSentryMembers = (members: readonly string[]): void => {
    if (members.length === 0 || present.has('baggage')) return;
    keepHeaders(request, (name) => name !== 'baggage');
    for (const [name, value] of withSentryMembers(added, members)) if (name === 'baggage') addHeader(name, value);
  };
  const addUnlessUnwanted = (name: string, value: string): unknown => {
    const lowerCase = name.toLowerCase();
    const isUnwanted = isBaggageHeader(lowerCase)
      ? !isChosenByApp(lowerCase, value)
      : present.has(lowerCase) && fields.includes(lowerCase);
    if (isUnwanted) {
      addSentryMembers(sentryMembersOf(lowerCase, value));
      return request;
    }
    dropCopy(lowerCase);
    addHeader(name, value);
    return request;
  };
  request.addHeader = addUnlessUnwanted;
}

function keepHeaders(request: UndiciRequest, keep: (lowerCaseName: string, value: unknown) => boolean): void {
  const { headers } = request;
  if (typeof headers === 'string') {
    request.headers = headers.replace(/([^:\r\n]+): ?(.*)\r\n/g, (line, name: string, value: string) =>
      keep(name.toLowerCase(), value) ? line : '',
    );
    return;
  }
  for (let index = 0; index < headers.length;) {
    if (keep(String(headers[index]).toLowerCase(), headers[index + 1])) index += 2;
    else headers.splice(index, 2);
  }
}
