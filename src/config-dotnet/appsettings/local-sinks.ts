import { posix } from 'node:path';
import type { Located } from '../../config-sources/tree/node.ts';
import type { Fields } from '../translation/fields.ts';
import { asTheme, layoutOf } from './layout.ts';
import { asLevel } from './levels.ts';
import type { Setting } from './setting.ts';
import { asMilliseconds, expanded, integerIn, pathText, typeNameIn } from './values.ts';

const consoleTemplate = '[{Timestamp:HH:mm:ss} {Level:u3}] {Message:lj}{NewLine}{Exception}';
const fileTemplate = '{Timestamp:yyyy-MM-dd HH:mm:ss.fff zzz} [{Level:u3}] {Message:lj}{NewLine}{Exception}';
const olderTemplate = '{Timestamp:yyyy-MM-dd HH:mm:ss.fff zzz} [{Level}] {Message}{NewLine}{Exception}';

const intervals = ['Infinite', 'Year', 'Month', 'Day', 'Hour', 'Minute'];
const periods = Object.fromEntries(intervals.map((name, index) => [name, index ? name.toLowerCase() : 'none']));

/** The mappings for Serilog's sinks that write on this machine. Each returns the options of the equivalent sink. */
export const localSinks: Readonly<Record<string, (args: Setting) => Fields>> = {
  Console: (args) => consoleOptions(args, consoleTemplate),
  LiterateConsole: (args) => consoleOptions(args, '[{Timestamp:HH:mm:ss} {Level:u3}] {Message}{NewLine}{Exception}'),
  ColoredConsole: (args) =>
    consoleOptions(args, '{Timestamp:yyyy-MM-dd HH:mm:ss} [{Level}] {Message}{NewLine}{Exception}'),
  Debug: (args) => ({ type: 'debug', ...layoutOf(args, consoleTemplate) }),
  Trace: (args) => ({ type: 'debug', ...layoutOf(args, olderTemplate) }),
  InMemory: () => ({ type: 'memory' }),
  File: fileOptions,
  RollingFile: (args) => ({ ...rollingFileOptions(args), ...layoutOf(args, olderTemplate) }),
};

function consoleOptions(args: Setting, defaultTemplate: string): Fields {
  const errorsFrom = args.member('standardErrorFromLevel');
  args.ignore('syncRoot');
  return {
    type: 'console',
    ...layoutOf(args, defaultTemplate),
    theme: asTheme(args.member('theme')),
    stderrLevel: errorsFrom && asLevel(errorsFrom),
  };
}

function fileOptions(args: Setting): Fields {
  const path = args.required('path');
  const interval = args.member('rollingInterval');
  return {
    type: 'file',
    path: path.mapsTo(pathText(path)),
    naming: 'dated',
    rollEvery: interval?.mapsTo(interval.choice(periods, intervalName(expanded(interval)))),
    maxAge: asMilliseconds(args.member('retainedFileTimeLimit')),
    ...fileLimits(args),
    ...layoutOf(args, fileTemplate),
  };
}

function intervalName(text: string): string {
  return (/^\d$/.test(text) && intervals[Number(text)]) || text;
}

/** Translates the arguments of RollingFile. A `pathFormat` without a date placeholder gets one before its extension. */
export function rollingFileOptions(args: Setting): Fields {
  const pathFormat = args.required('pathFormat');
  const written = pathText(pathFormat);
  const extension = posix.extname(written);
  const dated = `${written.slice(0, written.length - extension.length)}-{Date}${extension}`;
  const path = pathFormat.mapsTo(/\{(Date|Hour|HalfHour)\}/.test(written) ? written : dated);
  return { type: 'file', path, ...fileLimits(args) };
}

function fileLimits(args: Setting): Fields {
  // These arguments are not needed: Spanlog's file sink always buffers, is always safe to share, and rolls a full file
  // instead of dropping events.
  args.ignore('buffered', 'shared', 'flushToDiskInterval', 'rollOnFileSizeLimit=true');
  const encoding = args.member('encoding');
  if (encoding && !/utf-?8/i.test(typeNameIn(encoding))) encoding.skip('skipped, because files are always UTF-8.');
  return {
    maxBytes: limit(args.memberOrBlank('fileSizeLimitBytes'), 0) ?? 1024 ** 3,
    // Serilog counts the current file among the retained ones, and `keep` does not.
    keep: limit(args.memberOrBlank('retainedFileCountLimit'), 1) ?? 30,
  };
}

/** Translates a limit, reduced by `offset`. A limit that is written as null or blank means no limit. */
function limit(setting: Setting | undefined, offset: number): Located | undefined {
  return setting?.mapsTo(setting.isBlank ? false : integerIn(setting) - offset);
}
