import {
  type ClientRequest,
  type OutgoingHttpHeader,
  type OutgoingMessage,
  validateHeaderName,
  validateHeaderValue,
} from 'node:http';
import { context, propagation } from '@opentelemetry/api';
import { isCopyOfReceived, receivedHeadersOf } from '../../src/context/received-headers.ts';
import { moduleState, privateName } from '../../src/global/module-state.ts';
import { headerEntries, headerPairs } from '../header-entries.ts';
import { wrappedBy } from '../isolation/wrapper-marks.ts';
import { isBaggageHeader, isChosenByApp, privateHeadersFor, reportHeaderError } from './header-policy.ts';
import type { Request, RequestArguments } from './request-arguments.ts';
import { sentryMembersOf, withSentryMembers } from './sentry-baggage.ts';

type Header = [name: string, value: string];

/** The private method in which Node turns a message's headers into text. */
interface Serializer {
  _storeHeader?: (this: OutgoingMessage, firstLine: string, headers: unknown) => unknown;
}

const lastCheckKey = Symbol.for(privateName('lastHeaderCheck'));
type Checked = OutgoingMessage & { [lastCheckKey]?: (() => void) | undefined };

const state = moduleState('outgoingHeaders', () => ({
  /** Adds the headers to the request that is being constructed, and returns what Node should serialise. */
  beforeSerialization: undefined as ((request: OutgoingMessage, headers: unknown) => unknown) | undefined,
}));

/** Makes it possible to add headers to a request that Node serialises in its constructor. */
export function interceptSerialization(prototype: OutgoingMessage): void {
  const original = (prototype as Serializer)._storeHeader;
  if (!original) return;
  (prototype as Serializer)._storeHeader = function _storeHeader(firstLine, headers): unknown {
    const { beforeSerialization } = state;
    state.beforeSerialization = undefined;
    (this as Checked)[lastCheckKey]?.();
    return original.call(this, firstLine, beforeSerialization ? beforeSerialization(this, headers) : headers);
  };
}

/**
 * Makes a request with the app's own arguments, and adds the headers that `propagateTo` allows. `traced` holds the
 * headers that the instrumentation wants to send. Only what `original` throws reaches the caller.
 */
export function requestWithHeaders(
  original: Request,
  receiver: unknown,
  call: RequestArguments,
  traced: unknown,
): ClientRequest {
  let isDone = false;
  const addHeaders = (request: OutgoingMessage, headers?: unknown): unknown => {
    try {
      if (isDone || request.headersSent) return headers;
      isDone = true;
      if (Array.isArray(headers)) return extended(headers, headersToAdd(call, traced));
      applyHeaderPolicy(request, call, traced);
    } catch (error) {
      reportHeaderError(error);
    }
    return headers;
  };

  // An instrumentation that the app applied earlier misreads some argument forms, but not a single options object.
  const parameters = wrappedBy(original) ? [call.options, call.callback] : call.parameters;
  const enclosing = state.beforeSerialization;
  state.beforeSerialization = call.isSerializedAtOnce ? addHeaders : undefined;
  try {
    const request = original.apply(receiver, parameters);
    addHeaders(request);
    return request;
  } finally {
    state.beforeSerialization = enclosing;
  }
}

function applyHeaderPolicy(request: OutgoingMessage, call: RequestArguments, traced: unknown): void {
  const ofSentry = isSetByApp(call, 'baggage') ? [] : sentryMembersOf('baggage', request.getHeader('baggage'));
  // An instrumentation that is not enclosed adds baggage for every host, and overwrites the app's trace headers.
  for (const name of request.getHeaderNames()) {
    const own = call.headers.get(name);
    if (isBaggageHeader(name) && !isSetByApp(call, name)) request.removeHeader(name);
    else if (
      own &&
      isSetByApp(call, name) &&
      sentryMembersOf(name, request.getHeader(name)).length === 0 &&
      request.getHeader(name) !== own[1] &&
      (isBaggageHeader(name) || propagation.fields().includes(name))
    )
      request.setHeader(own[0], own[1] as OutgoingHttpHeader);
  }
  const added = withSentryMembers(headersToAdd(call, traced), ofSentry);
  for (const [name, value] of added) if (!isKept(request, name)) request.setHeader(name, value);
  replaceLaterCopies(request, added);
}

/** A proxy may also copy the incoming headers with `setHeader`, after the request was constructed. */
function replaceLaterCopies(request: Checked, added: readonly Header[]): void {
  const active = context.active();
  const received = receivedHeadersOf(active);
  if (!received) return;
  const replaceCopies = (): void => {
    request[lastCheckKey] = undefined;
    try {
      for (const name of received.keys()) {
        if (!isCopyOfReceived(active, name, request.getHeader(name))) continue;
        const own = added.find((header) => header[0].toLowerCase() === name);
        if (own) request.setHeader(own[0], own[1]);
        else if (isBaggageHeader(name)) request.removeHeader(name);
      }
    } catch (error) {
      reportHeaderError(error);
    }
  };
  request[lastCheckKey] = replaceCopies;
}

/** The credentials of a URL or of `auth` are the app's choice, although it did not write the header. */
function isKept(request: OutgoingMessage, name: string): boolean {
  return name === 'authorization' && request.hasHeader(name);
}

function isSetByApp(call: RequestArguments, lowerCaseName: string): boolean {
  const own = call.headers.get(lowerCaseName);
  return own !== undefined && isChosenByApp(lowerCaseName, own[1]);
}

function headersToAdd(call: RequestArguments, traced: unknown): Header[] {
  // The instrumentation returns the app's headers along with its own.
  const trace = headerEntries(traced).filter(
    ([name, value]) => !isBaggageHeader(name.toLowerCase()) && call.headers.get(name.toLowerCase())?.[1] !== value,
  ) as Header[];
  return [...trace, ...privateHeadersFor(call.destination)].filter(
    ([name, value]) => !isSetByApp(call, name.toLowerCase()) && isValid(name, value),
  );
}

function isValid(name: string, value: string): boolean {
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
    return true;
  } catch (error) {
    reportHeaderError(error);
    return false;
  }
}

/**
 * Returns a new array in the form of the app's. A header that is not the app's choice gives way to an added one, and
 * such baggage is left out in any case.
 */
function extended(headers: unknown[], added: Header[]): unknown[] {
  const isPairs = Array.isArray(headers[0]);
  // Node refuses an odd length, and quotes the array in its error.
  if (!isPairs && headers.length % 2 !== 0) return headers;
  const kept = headerPairs(headers).filter((pair) => {
    const [name, value] = headerEntries([pair])[0] ?? [''];
    const lowerCase = name.toLowerCase();
    const isReplaced = isBaggageHeader(lowerCase) || added.some((header) => header[0].toLowerCase() === lowerCase);
    return !isReplaced || isChosenByApp(lowerCase, value);
  });
  return isPairs ? [...kept, ...added] : [...kept, ...added].flat();
}
