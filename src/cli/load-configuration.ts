import { planConfiguration } from '../configure/configure.ts';
import type { CustomParts } from '../config-loader/options.ts';
import { type Loaded, optionPathRoot, readOptions } from '../config-loader/read-options.ts';
import { ConfigFiles } from '../config-sources/files.ts';
import { layersOf } from '../config-loader/layers.ts';
import { overridesOf } from '../config-sources/overrides.ts';
import { nullSink } from '../sinks/null.ts';

export interface ConfigurationRequest {
  readonly files: readonly string[];
  readonly customNames: readonly string[];
  readonly args: readonly string[];
}

export interface Configuration extends Loaded<unknown> {
  /** The files that were read. Later files override earlier ones. */
  readonly files: readonly string[];
  /** Those of the files from which nothing was read. */
  readonly unread: readonly string[];
  /** The environment variables and arguments that override the files. Later ones override earlier ones. */
  readonly overrides: readonly string[];
}

/** Reads the configuration as `register` would, and throws the same errors. No sink is opened. */
export function loadConfiguration(request: ConfigurationRequest): Configuration {
  const custom = placeholderParts(request.customNames);
  const files = new ConfigFiles(request.files.length > 0 ? request.files : undefined).read();
  const overrides = overridesOf(process.env, request.args);
  const layers = layersOf(files, overrides, custom);
  // The configuration is planned only to find its errors. The plan is never applied.
  const loaded = readOptions({ custom }, layers, (all) => planConfiguration(all, optionPathRoot));
  return {
    ...loaded,
    files: files.map(({ source }) => source),
    unread: layers.unread,
    overrides: overrides.map(({ tree }) => tree.origin.source),
  };
}

/** The command cannot load the app's custom parts, so each name gets a no-op placeholder of every kind. */
function placeholderParts(names: readonly string[]): CustomParts {
  const forEachName = <Part>(make: (name: string) => Part): Record<string, Part> =>
    Object.fromEntries(names.map((name) => [name, make(name)]));
  const returning = <Result>(result: Result): Record<string, () => Result> =>
    forEachName((name) => Object.defineProperty(() => result, 'name', { value: name }));
  return {
    sinks: forEachName((name) => () => nullSink({ name })),
    enrichers: forEachName(() => ({ create: () => () => undefined })),
    filters: returning(true),
    formats: returning(''),
    converters: returning(undefined),
  };
}
