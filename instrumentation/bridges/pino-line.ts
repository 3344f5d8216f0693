import { hostname } from 'node:os';
import type { Fields } from '../../src/event/guarded-read.ts';
import type { Level } from '../../src/event/level.ts';
import { memoizeByObject } from '../../src/event/memoize.ts';
import type { Value } from '../../src/event/value.ts';
import type { BridgedRecord } from '../../src/logger/bridged-record.ts';
import { printf } from '../../src/logger/printf.ts';
import { readLevel } from '../../src/reading/fields.ts';
import { readPinoLevel, readPinoTime } from '../../src/reading/pino.ts';
import { settingOf } from './pino-internals.ts';
import { rankPinoLevel } from './pino-level.ts';
import { restoreFields } from './pino-restore.ts';
import { emitRecord } from './emit-record.ts';
import { dropTraceFields, keepLevelName } from './record-fields.ts';

interface Writer {
  readonly levels?: {
    readonly labels?: Readonly<Record<number, string>>;
    readonly values?: Readonly<Record<string, number>>;
  };
  bindings?(): Fields;
}

/** The metadata that pino passes to a destination with a line. Every field is undefined if pino did not write it. */
export interface PinoCall {
  readonly level: number | undefined;
  readonly logger: Writer | undefined;
  /** The object that was passed to the log call, before serializers and `redact` were applied. */
  readonly loggedObject: unknown;
}

export interface LineOptions {
  /** The category of the events. The default is the logger's `name`, or else `pino`. */
  readonly category?: string;
  /** The key of the message, `msg` by default. It is needed only for lines that do not come directly from a logger. */
  readonly messageKey?: string;
  /** The key of the error, `err` by default. It is needed only for lines that do not come directly from a logger. */
  readonly errorKey?: string;
}

const nameOf = memoizeByObject((logger: Writer) => ({ name: logger.bindings?.().name }));
let host: string | undefined;

/** Logs one line of pino's output. It reads the JSON, not the call's arguments, so serializers and `redact` apply. */
export function emitPinoLine(text: string, call: PinoCall, options: LineOptions): void {
  const line = parse(text) ?? { [options.messageKey ?? 'msg']: text };
  const { logger } = call;
  const label = call.level === undefined ? undefined : logger?.levels?.labels?.[call.level];
  const level = readLevel(label) ?? levelByNumber(call, line) ?? 'info';
  // The line's `name` may be a field of the call, such as a user's name, so read the logger's own binding.
  const name = logger && line.name !== undefined ? nameOf(logger).name : line.name;
  emitRecord(options.category ?? (typeof name === 'string' ? name : 'pino'), level, () => {
    keepLevelName(line, label);
    return recordOf(line, call, options);
  });
}

function levelByNumber({ level, logger }: PinoCall, line: Fields): Level | undefined {
  const ranks = logger?.levels?.values;
  return level !== undefined && ranks ? rankPinoLevel(level, ranks) : readPinoLevel(level ?? (line.level as Value));
}

function recordOf(line: Fields, { logger, loggedObject }: PinoCall, options: LineOptions): BridgedRecord {
  const original = Object(loggedObject) as Fields;
  const messageKey = (settingOf(logger, 'messageKey') as string | undefined) ?? options.messageKey ?? 'msg';
  const errorKey = (settingOf(logger, 'errorKey') as string | undefined) ?? options.errorKey ?? 'err';
  const nestedKey = settingOf(logger, 'nestedKey') as string | null | undefined;
  const own = nestedKey ? (Object(line[nestedKey]) as Fields) : line;
  const timestamp = logger || line.time === undefined ? undefined : readPinoTime(line.time as Value);

  const message = line[messageKey] ?? '';
  const error = restoreFields(own, original, logger, errorKey);

  // The event has its own level and time, and its resource identifies the process and the host.
  const redundantFields = {
    level: true,
    time: true,
    pid: line.pid === process.pid,
    hostname: line.hostname === (host ??= hostname()),
  };
  for (const [name, isRedundant] of Object.entries(redundantFields))
    if (isRedundant && (own !== line || !Object.hasOwn(original, name))) Reflect.deleteProperty(line, name);
  Reflect.deleteProperty(line, messageKey);
  dropTraceFields(own);
  return { text: printf([message]), fields: line, error, timestamp };
}

function parse(text: string): Fields | undefined {
  try {
    return text.startsWith('{') ? (JSON.parse(text) as Fields) : undefined;
  } catch {
    return undefined;
  }
}
