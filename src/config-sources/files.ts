import { readdirSync } from 'node:fs';
import { basename, delimiter, dirname, extname, join, relative, resolve } from 'node:path';
import { readFileText } from './file-text.ts';

/** The contents of one configuration file. */
export interface FileText {
  /** The path that messages show. It is relative if the file is inside the working directory. */
  readonly source: string;
  readonly text: string;
  /** Whether the file is the overlay of an earlier file for this `NODE_ENV`, such as `spanlog.production.json`. */
  readonly isOverlay: boolean;
  /** The files with a default name and with logging settings that are not read, because this one was found first. */
  readonly passedOver?: readonly string[];
}

const defaultNames = ['spanlog.json', 'appsettings.json', 'NLog.config'];

/**
 * Finds and reads the configuration files of one `register` call. The working directory and `NODE_ENV` are read once,
 * so changing them later does not select other files.
 */
export class ConfigFiles {
  private readonly folder = workingDirectory();
  private readonly environment = process.env.NODE_ENV?.trim();
  /**
   * The paths of the files, without their overlays. If none were named, this is `undefined` until a file with one of
   * the default names is found, and that file is used from then on.
   */
  private basePaths: readonly string[] | undefined;
  private passedOver: readonly string[] = [];
  private lastRead: readonly string[] = [];

  constructor(config: string | readonly string[] | boolean | undefined) {
    const variable = process.env.SPANLOG_CONFIG?.trim();
    const listed = variable?.split(new RegExp(`[,;${delimiter}]`)).map((path) => path.trim());
    const named = config === false || variable?.toLowerCase() === 'false' ? [] : variable ? listed : config;
    if (named !== undefined && named !== true)
      this.basePaths = [named].flat().flatMap((path) => (path === '' ? [] : resolve(this.folder, path)));
  }

  /** The paths to watch: the files that were last read, and the folders in which another file may appear. */
  get watched(): string[] {
    return [...new Set([...this.lastRead, ...(this.basePaths?.map(dirname) ?? [this.folder])])];
  }

  /** Reads the files, lowest precedence first. Throws a `ConfigError` if a required file cannot be read. */
  read(): FileText[] {
    const files = this.find();
    this.lastRead = files.map(({ path }) => path);
    return files.map(({ path, isOverlay }, index) => {
      const relativePath = relative(this.folder, path);
      const source = relativePath === '' || relativePath.startsWith('..') ? path : relativePath;
      return {
        source,
        text: readFileText(path, { source, rank: 1 }),
        isOverlay,
        passedOver: index === 0 ? this.passedOver : [],
      };
    });
  }

  private find(): { path: string; isOverlay: boolean }[] {
    if (!this.basePaths) {
      const names = namesIn(this.folder);
      const [found, ...others] = defaultNames.flatMap((name) => findName(names, name) ?? []);
      if (found === undefined) {
        const overlays = defaultNames.map((name) => this.overlaysOf(join(this.folder, name), names));
        return (overlays.find((paths) => paths.length > 0) ?? []).map((path) => ({ path, isOverlay: false }));
      }
      this.basePaths = [join(this.folder, found)];
      this.passedOver = others.filter((name) => hasLoggingSettings(join(this.folder, name)));
    }
    const { basePaths } = this;
    return basePaths.flatMap((base) => [
      { path: base, isOverlay: false },
      ...this.overlaysOf(base)
        .filter((path) => !basePaths.includes(path))
        .map((path) => ({ path, isOverlay: true })),
    ]);
  }

  /** Finds the overlays of a file: first `<name>.<NODE_ENV>` with the file's own extension, and then with `.json`. */
  private overlaysOf(base: string, listing?: readonly string[]): string[] {
    if (!this.environment) return [];
    const names = listing ?? namesIn(dirname(base));
    const stem = basename(base, extname(base));
    return [...new Set([extname(base).toLowerCase(), '.json'])]
      .flatMap((extension) => findName(names, `${stem}.${this.environment}${extension}`) ?? [])
      .map((name) => join(dirname(base), name));
  }
}

/** Tells whether a file looks as if it configures logging. An app may have an appsettings.json that does not. */
function hasLoggingSettings(path: string): boolean {
  try {
    return /<nlog\b|"(logging|serilog|nlog|spanlog)[":]/i.test(readFileText(path, { source: path, rank: 1 }));
  } catch {
    return false;
  }
}

/** `process.cwd()` throws if the working directory has been deleted. The executable's folder is used in that case. */
function workingDirectory(): string {
  try {
    return process.cwd();
  } catch {
    return dirname(process.execPath);
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** Finds a file name in a folder's listing, ignoring letter case. An exact match is preferred. */
function findName(names: readonly string[], wanted: string): string | undefined {
  const lower = wanted.toLowerCase();
  return names.includes(wanted) ? wanted : names.find((name) => name.toLowerCase() === lower);
}
