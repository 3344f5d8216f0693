import { type Context, context, trace } from '@opentelemetry/api';
import { scopeOf, setScope } from '../../src/context/scope.ts';
import { privateName } from '../../src/global/module-state.ts';
import { requestCategory } from '../../src/event/request-category.ts';
import { noProperties } from '../../src/event/shared-properties.ts';
import { asError } from '../../src/logger/call-form.ts';
import { LoggerCore } from '../../src/logger/logger-core.ts';
import { recordFailure } from '../../src/logger/span-failure.ts';
import { describeError, report } from '../../src/pipeline/self-log.ts';
import { isConnectionLoss } from './connection.ts';
import { contextWithin, type RequestState, requestStateOf, pathOf } from './request-state.ts';
import { type RequestHead, urlOf } from './incoming.ts';

/** The key of the error state on a request that passed through `errorLogging` but not through `requestLogging`. */
const untrackedKey = Symbol.for(privateName('untrackedRequest'));

type ErrorState = Pick<RequestState, 'span' | 'debug' | 'error' | 'errorScope'>;

/**
 * Logs an error that a request's handler threw, and records it on the server span. Repeated calls with the same error
 * do nothing. `fallbackStatus` is the response's status if the error has none of its own. This function never throws.
 */
export function recordRequestError(request: RequestHead, error: unknown, fallbackStatus?: number): void {
  try {
    const state = requestStateOf(request);
    const active = state ? throwContextOf(state, error) : context.active();
    const errorState =
      state ??
      ((request as { [untrackedKey]?: ErrorState })[untrackedKey] ??= {
        span: trace.getSpan(active),
        debug: undefined,
        error: undefined,
        errorScope: undefined,
      });
    const isClientError = hasClientStatus(error, fallbackStatus) || isConnectionLoss(request, error);
    if (!markFailure(errorState, error, isClientError, active)) return;
    context.with(active, () => {
      new LoggerCore(requestCategory, noProperties).emit(
        isClientError ? 'warn' : 'error',
        undefined,
        asError(error),
        'HTTP {http.request.method} {url.path} failed',
        request.method,
        state?.path ?? pathOf(urlOf(request)),
      );
    });
  } catch (error) {
    report(`A request's error could not be recorded: ${describeError(error)}`, 'errorLogging');
  }
}

/** Returns the request's context, with the scope that the error was thrown out of, if it was thrown out of one. */
export function throwContextOf(state: RequestState, error: unknown): Context {
  const active = contextWithin(state);
  const scope = state.throws.scopeOf(error);
  return scope ? setScope(active, scope) : active;
}

/** Records an error on the request and its span, without logging it. Returns false if it was already recorded. */
export function markFailure(
  errorState: ErrorState,
  error: unknown,
  isClientError: boolean,
  thrownIn: Context,
): boolean {
  // A thrown `undefined` is stored as null, because `undefined` in the state means that nothing was thrown.
  const thrown = error ?? null;
  if (errorState.error === thrown) return false;
  errorState.error = thrown;
  errorState.errorScope = scopeOf(thrownIn);
  if (!isClientError) errorState.debug?.fail();
  if (errorState.span) recordFailure(errorState.span, error, !isClientError);
  return true;
}

/** Whether the error has a 4xx status, as those of body parsers do. Such an error is the client's, not the server's. */
export function hasClientStatus(error: unknown, fallbackStatus?: number): boolean {
  const { status = fallbackStatus, statusCode = status } = Object(error) as { status?: unknown; statusCode?: unknown };
  return typeof statusCode === 'number' && statusCode >= 400 && statusCode < 500;
}
