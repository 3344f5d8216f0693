import type { Context } from '@opentelemetry/api';
import { otel } from '../../src/context/otel.ts';
import { isError } from '../../src/event/captured-error.ts';
import { read } from '../../src/event/guarded-read.ts';
import { moduleState } from '../../src/global/module-state.ts';
import { detectSinkLoop, withoutCapture } from './loop-guard.ts';
import { reportingErrors } from './emit-record.ts';
import { type Source, sourcesOf } from './winston-sources.ts';

/** A winston log record, which winston calls `info`. */
export type Info = Record<string | symbol, unknown>;

export const splatKey: symbol = Symbol.for('splat');

export const levelKey: symbol = Symbol.for('level');

export const bridgeMark: symbol = Symbol.for('spanlog.v1.winstonTransport');

export interface WinstonLogger {
  readonly level?: string;
  readonly levels?: Readonly<Record<string, number>>;
  readonly transports?: readonly object[];
  readonly defaultMeta?: unknown;
  child?: (this: WinstonLogger, bindings: unknown, ...rest: unknown[]) => WinstonLogger;
  _addDefaultMeta?: (this: WinstonLogger, info: unknown) => unknown;
  write(info: unknown, ...rest: unknown[]): unknown;
  push(info: unknown, ...rest: unknown[]): unknown;
  _transform(info: unknown, ...rest: unknown[]): unknown;
  emit(name: unknown, ...rest: unknown[]): unknown;
}

/** What was known about a record when it was logged, before any format ran. */
export interface WinstonCall {
  readonly logger: WinstonLogger | undefined;
  readonly context: Context;
  readonly timestamp: number;
  readonly message: unknown;
  readonly error: Error | undefined;
  /** The error's message, if winston made it part of the record's. */
  readonly mergedMessage: string | undefined;
  /** The error's own fields that winston copied to the record. */
  readonly mergedFields: readonly (readonly [name: string, value: unknown])[];
  readonly sources: readonly Source[];
  /** The names of the logger's `defaultMeta`, if winston assigned those fields to the error. */
  readonly defaultNames: readonly string[];
  /** Whether the caller passed a `timestamp`, and likewise a `label`. If not, any such field was added by a format. */
  readonly hasTimestamp: boolean;
  readonly hasLabel: boolean;
  readonly isSinkLoop: boolean;
}

/** What a record was made of, before a child logger copied it. */
interface Origin {
  /** The object that was logged, if winston uses it as the record. */
  readonly logged?: unknown;
  readonly defaultMeta?: unknown;
  readonly bindings: readonly unknown[];
}

// The calls are kept in a WeakMap, because other transports would print a property on the record.
const { calls, watched } = moduleState('winston', () => ({
  calls: new WeakMap<object, WinstonCall>(),
  watched: new WeakSet<object>(),
}));

export function callOf(info: Info): WinstonCall {
  return calls.get(info) ?? newCall(info, undefined, { bindings: [] });
}

/**
 * Patches a logger to remember the context of each call, and to follow the call's record through the formats. A winston
 * logger is a stream: while any transport is slow, it buffers records and later delivers them in an unrelated context.
 */
export function watchCalls(loggerOrChild: WinstonLogger): void {
  let logger = loggerOrChild;
  // A child logger inherits from its parent and writes through it, so patch the root logger.
  while (!Object.hasOwn(logger, '_writableState') && '_writableState' in logger)
    logger = Object.getPrototypeOf(logger) as WinstonLogger;
  if (watched.has(logger) || typeof logger._transform !== 'function') return;
  watched.add(logger);

  const { write, _transform: transform, push, emit } = logger;
  let formatting: WinstonCall | undefined;
  const takeOrigin = watchOrigins(logger);
  logger.write = (info, ...rest): unknown => {
    if (isInfo(info)) reportingErrors('winstonTransport', () => calls.set(info, newCall(info, logger, takeOrigin())));
    return write.call(logger, info, ...rest);
  };
  logger._transform = (info, ...rest): unknown => {
    formatting = calls.get(info as object);
    return transform.call(logger, info, ...rest);
  };
  logger.push = (info, ...rest): unknown => {
    if (formatting && isInfo(info)) calls.set(info, formatting);
    return push.call(logger, info, ...rest);
  };
  // The other transports may print through a captured console, or emit to the Logs API.
  logger.emit = (name, ...rest): unknown => {
    const run = (): unknown => emit.call(logger, name, ...rest);
    return name === 'data' && logger.transports?.some((transport) => bridgeMark in transport)
      ? withoutCapture(run)
      : run();
  };
}

/**
 * A child logger writes a plain copy of the record and its bindings. This patches the logger to see both before that,
 * and returns a function that gives the origin of the record that is being written.
 */
function watchOrigins(logger: WinstonLogger): () => Origin {
  const { child, _addDefaultMeta: addDefaultMeta } = logger;
  let latest: Omit<Origin, 'bindings'> | undefined;
  let bindings: readonly unknown[] = [];
  // winston calls this method just before it writes an object that was logged alone.
  if (addDefaultMeta)
    logger._addDefaultMeta = function (logged): unknown {
      const result = addDefaultMeta.call(this, logged);
      latest = { logged, defaultMeta: this.defaultMeta };
      return result;
    };
  if (child)
    logger.child = function (own, ...rest): WinstonLogger {
      const created = child.call(this, own, ...rest);
      // A child's `write` is read-only, so an object that inherits from the child overrides it.
      function write(this: WinstonLogger, info: unknown): unknown {
        latest ??= { logged: info, defaultMeta: this.defaultMeta };
        bindings = [...bindings, own];
        try {
          return created.write(info);
        } finally {
          [latest, bindings] = [undefined, []];
        }
      }
      return Object.create(created, { write: { value: write } }) as WinstonLogger;
    };
  return () => {
    const origin = { defaultMeta: logger.defaultMeta, ...latest, bindings };
    [latest, bindings] = [undefined, []];
    return origin;
  };
}

function isInfo(value: unknown): value is Info {
  return typeof value === 'object' && value !== null;
}

function newCall(info: Info, logger: WinstonLogger | undefined, origin: Origin): WinstonCall {
  const splat = info[splatKey];
  const { message } = info;
  const { defaultMeta, bindings } = origin;
  const logged = isInfo(origin.logged) && Object.is(origin.logged.message, message) ? origin.logged : info;
  // `format.errors` and `format.splat` flatten errors, so find the error before they run.
  const values: unknown[] = Array.isArray(splat) ? splat : [];
  const error = [logged instanceof Error && logged, message, ...values].find(isError) as (Error & Info) | undefined;
  const text = error && read(error, 'message');
  const isMerged = error !== undefined && (error === logged || error === values[0]);
  const hasText = (own: string): boolean =>
    message === error || (isMerged && typeof message === 'string' && message.endsWith(own));
  const names = isMerged ? Object.keys(error).filter((name) => Object.hasOwn(info, name)) : [];
  return {
    logger,
    context: otel().context.active(),
    timestamp: Date.now(),
    message,
    error,
    mergedMessage: typeof text === 'string' && hasText(text) ? text : undefined,
    mergedFields: names.map((name) => [name, read(info, name)]),
    // `format.errors` copies the fields of an error that is the message.
    sources: sourcesOf(info, logged, [isError(message) && message, ...values, ...bindings], defaultMeta),
    defaultNames: error === logged && isInfo(defaultMeta) ? Object.keys(defaultMeta) : [],
    hasTimestamp: 'timestamp' in info,
    hasLabel: 'label' in info,
    isSinkLoop: detectSinkLoop('winston'),
  };
}
