import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import {
  boolean,
  callback,
  checkOptions,
  either,
  object,
  oneOf,
  OptionError,
  type Schema,
  text,
  wholeNumber,
} from '../../pipeline/option-schema.ts';
import { type SinkOptions, sinkOptionSchemas } from '../../pipeline/sink.ts';
import { type LayoutOptions, layoutOptionSchemas } from '../layout.ts';
import { ageSchema, millisecondsOfAge } from '../age.ts';
import { FileNames } from './file-names.ts';
import { type Period, periods } from './period.ts';

/** The options of {@link fileSink}. */
export interface FileSinkOptions extends SinkOptions, LayoutOptions {
  /**
   * The file to write, which is required unless `preset` is set. It may contain `${shortdate}`,
   * `${date:format=yyyy-MM}`, `{Date}`, `{Hour}` or `{HalfHour}`. A relative path is resolved when the sink is created.
   */
  readonly path?: string;
  /**
   * Starts a new file at the beginning of each period, in local time. A weekday means the week that starts on that day.
   * The value is case-insensitive. By default the period is that of the date in `path`, if it has one.
   */
  readonly rollEvery?: Period | 'none' | (string & Record<never, never>);
  /**
   * Starts a new file before the current one would exceed this size. The default is 100 MiB, and `false` means no
   * limit.
   */
  readonly maxBytes?: number | false;
  /** How many old files to keep, not counting the live one. The default is 31, and `false` keeps them all. */
  readonly keep?: number | false;
  /**
   * Deletes old files that were last written longer ago than this. The value is a number of milliseconds, or text such
   * as `'7d'` or `'7.00:00:00'`. By default there is no age limit.
   */
  readonly maxAge?: number | string;
  /** Gzips old files in the background. The default is false. */
  readonly compress?: boolean;
  /** The text to write at the start of each file, or a function that returns it. */
  readonly header?: string | (() => string);
  /** The text to write when a file is rolled or closed or the process exits, or a function that returns it. */
  readonly footer?: string | (() => string);
  /** Writes the footer only when a file is rolled, and not at close or exit. The default is false. */
  readonly footerOnRollOnly?: boolean;
  /**
   * How rolled files are named. `fixed` renames `app.log` to `app.1.log`. `dated` renames nothing, and writes to
   * Serilog's names, such as `app20261221_001.log`. The default is `fixed`, unless `path` contains `{Date}`, `{Hour}`
   * or `{HalfHour}` and there is no `archivePath`.
   */
  readonly naming?: 'fixed' | 'dated';
  /**
   * Where to move old files: a folder that ends in a slash, or a file name with `{#}` for the number (`{###}` pads it
   * to three digits). By default they stay next to the live file.
   */
  readonly archivePath?: string;
  /** The permissions of new files, before the umask is applied. The default is `0o666`. */
  readonly mode?: number;
  /** Sets defaults that put the files where the log stream of Azure App Service reads them. */
  readonly preset?: 'azure-app-service';
}

/** The validated options, with defaults filled in and paths resolved. */
export interface FileSettings extends Pick<FileSinkOptions, 'header' | 'footer'> {
  readonly names: FileNames;
  readonly maxBytes: number;
  readonly keep: number;
  readonly maxAgeMs: number;
  readonly footerOnRollOnly: boolean;
  readonly compress: boolean;
  readonly mode: number;
}

function textThat(expected: string, accepts: (value: string) => boolean): Schema {
  return { kind: 'custom', expected, accepts: (value) => typeof value === 'string' && accepts(value) };
}

const periodWords = [...periods, 'none', 'infinite'];
const path = textThat('a path', (value) => value.trim() !== '' && !value.includes('\0'));
const noLimit: Schema = {
  kind: 'custom',
  expected: 'false for no limit',
  accepts: (value) => value === false || value === Infinity,
};

export const fileSinkSchema: Schema = object({
  ...sinkOptionSchemas,
  ...layoutOptionSchemas,
  path,
  rollEvery: either(
    oneOf(...periodWords),
    textThat('one of those in another letter case', (value) => periodWords.includes(value.toLowerCase())),
  ),
  maxBytes: either(wholeNumber(1), noLimit),
  keep: either(wholeNumber(0), noLimit),
  maxAge: ageSchema,
  compress: boolean,
  header: either(text, callback),
  footer: either(text, callback),
  footerOnRollOnly: boolean,
  naming: oneOf('fixed', 'dated'),
  archivePath: path,
  mode: wholeNumber(0, 0o777),
  preset: oneOf('azure-app-service'),
});

/** Resolves the options without touching the file system. Throws an `OptionError` if one is invalid. */
export function settingsOf(userOptions: FileSinkOptions): FileSettings {
  checkOptions(fileSinkSchema, userOptions, ['fileSink']);
  const options = userOptions.preset ? forAppService(userOptions) : userOptions;
  const { path, maxBytes = 100 * 1024 * 1024, keep = 31, maxAge = Infinity, compress = false, mode = 0o666 } = options;
  if (path === undefined) throw new OptionError(['fileSink', 'path'], 'is required.');
  const period = periods.find((word) => word === options.rollEvery?.toLowerCase());
  return {
    names: new FileNames(path, options.archivePath, options.naming, period),
    maxBytes: maxBytes === false ? Infinity : maxBytes,
    keep: keep === false ? Infinity : keep,
    maxAgeMs: millisecondsOfAge(maxAge),
    compress,
    mode,
    header: options.header,
    footer: options.footer,
    footerOnRollOnly: options.footerOnRollOnly ?? false,
  };
}

/** Applies the folder, file prefix and limits of ASP.NET Core's App Service file logger. */
function forAppService(options: FileSinkOptions): FileSinkOptions {
  const { path = 'diagnostics-.txt', naming = 'dated', rollEvery = 'day', maxBytes = 10 * 1024 * 1024 } = options;
  const folder = join(process.env.HOME || homedir(), 'LogFiles', 'Application');
  return { ...options, path: resolve(folder, path), naming, rollEvery, maxBytes, keep: options.keep ?? 1 };
}
