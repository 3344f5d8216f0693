import { setAttachable } from '../attach/listener.ts';
import { ConfigFiles, type FileText } from '../config-sources/files.ts';
import { overridesOf } from '../config-sources/overrides.ts';
import { describeOrigin, plainOf } from '../config-sources/tree/node.ts';
import { watchFiles } from '../config-sources/watch.ts';
import { planConfiguration } from '../configure/configure.ts';
import type { Options } from '../configure/options.ts';
import { configState } from '../configure/state.ts';
import { activeSinks } from '../pipeline/runtime.ts';
import { describeError, reportUnthrottled } from '../pipeline/self-log.ts';
import type { Sink } from '../pipeline/sink.ts';
import { type Layers, layersOf } from './layers.ts';
import type { ConfiguredOptions } from './options.ts';
import { optionPathRoot, readOptions } from './read-options.ts';

const maxWarnings = 200;

/**
 * Reads and validates all configuration sources, which is the only step that can throw. Returns a function that applies
 * the configuration and starts to reload it whenever its files change.
 */
export function planConfigurationFromSources(code: ConfiguredOptions, defaultSinks: () => readonly Sink[]): () => void {
  const files = new ConfigFiles(code.config);
  const overrides = overridesOf(process.env, code.args ?? []);
  const used = new WeakSet<Sink>();
  let last = { settings: '', warnings: new Set<string>(), options: {} as Options, applied: configState.options };
  let reloads = code.reload ?? true;

  const plan = (options: Options): (() => void) => {
    const { correlation, baggage } = last.options;
    // A new configuration keeps these two options if it omits them, but removing them from a file must reset them.
    return planConfiguration(
      { ...(correlation && { correlation: {} }), ...(baggage && { baggage: [] }), ...options },
      optionPathRoot,
      last.settings !== '',
    );
  };
  const planLoad = (layers: Layers): (() => void) => {
    const isCodeOnly = layers.layers.length === 0 && last.settings === '';
    const codeOptions = { ...code, sinks: isCodeOnly ? (code.sinks ?? defaultSinks()) : undefined };
    const loaded = isCodeOnly
      ? { options: codeOptions, plan: plan(codeOptions), reload: reloads, skipped: layers.skipped }
      : readOptions(code, layers, plan, used);
    return () => {
      loaded.plan();
      setAttachable((loaded.options as ConfiguredOptions).attach === true);
      for (const { sink } of activeSinks()) used.add(sink);
      const unreported = loaded.skipped.filter(({ message }) => !last.warnings.has(message));
      const warnings = new Set(unreported.map(({ message, origin }) => `${describeOrigin(origin)}: ${message}`));
      for (const warning of [...warnings].slice(0, maxWarnings)) reportUnthrottled(warning);
      reloads = loaded.reload;
      last = {
        settings: fingerprintOf(layers),
        warnings: new Set(loaded.skipped.map(({ message }) => message)),
        options: loaded.options,
        applied: configState.options,
      };
    };
  };

  const texts = files.read();
  const applyFirst = planLoad(layersOf(texts, overrides, code.custom));
  return () => {
    applyFirst();
    watchFiles(files, texts, {
      isWanted: () => reloads && configState.options === last.applied,
      onChange(changed: readonly FileText[]): void {
        const layers = layersOf(changed, overrides, code.custom);
        // A new comment, or a change to the app's own settings in appsettings.json, must not undo `setLevel`.
        if (fingerprintOf(layers) !== last.settings) planLoad(layers)();
      },
      onError: (error: unknown) =>
        reportUnthrottled(
          `The configuration was not reloaded, and the last good settings stay. ${describeError(error)}`,
        ),
    });
  };
}

/** Returns text that changes only when the settings or their warnings do. Origins are not part of it. */
function fingerprintOf({ layers, skipped }: Layers): string {
  return JSON.stringify([layers.map(plainOf), skipped.map(({ message }) => message)]);
}
