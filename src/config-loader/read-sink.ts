import { platformOfType, type SinkType, sinkTypes } from './sink-types.ts';
import { didYouMean, fits, object, OptionError, optionName, type OptionPath } from '../pipeline/option-schema.ts';
import { withRules } from '../pipeline/routes.ts';
import { describeError } from '../pipeline/self-log.ts';
import { type Sink, type SinkOptions, sinkOptionSchemas, sinkSchema } from '../pipeline/sink.ts';
import { descriptorOf, withDescriptor } from '../sinks/sink-descriptor.ts';
import type { LoadContext } from './load-context.ts';
import { expandShorthand, mergeMaps } from './merge.ts';
import {
  entryOf,
  findName,
  nodeFromCode,
  omitting,
  type OptionMap,
  type OptionNode,
  plainValueOf,
  textOf,
} from './option-node.ts';
import { readBySchema } from './read-node.ts';
import { takeReusable } from './reusable-sinks.ts';
import { withSinkSettings } from './sink-settings.ts';

const commonKeys = Object.keys(sinkOptionSchemas);

export function knownSinkTypes(): string[] {
  return Object.keys(sinkTypes);
}

/**
 * Converts an entry of `sinks` to a sink, or returns `undefined` if the entry is skipped. A sink that is already open
 * with the same options is reused. As in .NET, a sink from a .NET file that cannot be created is skipped, so that it
 * does not take the others with it.
 */
export function readSink(node: OptionNode, path: OptionPath, context: LoadContext): Sink | undefined {
  try {
    return readEntry(node, path, context);
  } catch (error) {
    const name = entryOf(node, 'type')?.origin.dotnetSink;
    if (name === undefined || !(error instanceof OptionError)) throw error;
    const origin = context.origins.get(error.path) ?? node.origin;
    // A mistake in Spanlog's own settings for the sink is an error, as it is for any other sink.
    if (!context.dotnetRanks.has(origin.rank)) throw error;
    const option = optionName(error.path.slice(path.length)) || 'it';
    context.skipped.push({ message: `The ${name} is skipped: ${option} ${error.problem}`, origin });
    context.origins.forget(path);
    return undefined;
  }
}

function readEntry(node: OptionNode, path: OptionPath, context: LoadContext): Sink | undefined {
  const entry = expandShorthand(node);
  if (entry.kind !== 'map') throw new OptionError(path, 'must be an object with a "type", such as "console".');
  if (entry.sink) return readCodeSink(entry, entry.sink, path, context);
  const custom = context.custom.sinks ?? {};
  const type = typeOf(entry, [...knownSinkTypes(), ...Object.keys(custom)], path, context);
  const options = omitting(entry, 'type');
  const name = textOf(entryOf(entry, 'name')) ?? type;
  recordEntry(name, entry, context);
  const customSink = Object.hasOwn(custom, type) ? custom[type] : undefined;
  if (typeof customSink === 'function') return readCustomSink(type, customSink, options, path, context);
  if (customSink) {
    const rules = withSinkSettings(options, name, undefined, context);
    return withEntryRules(customSink, rules, customSink.name ?? type, path, context);
  }

  const sinkType = sinkTypes[type];
  const isUnavailable = (platformOfType[type] ?? process.platform) !== process.platform;
  if (sinkType && !(isUnavailable && context.dotnetRanks.has(entry.origin.rank)))
    return build(type, sinkType, options, path, context);
  context.skipped.push({
    message: `The ${type} sink is skipped: it is not available on this operating system.`,
    origin: entry.origin,
  });
  return undefined;
}

function recordEntry(name: string, entry: OptionMap, { sinkEntries }: LoadContext): void {
  sinkEntries.set(name.toLowerCase(), [...(sinkEntries.get(name.toLowerCase()) ?? []), entry]);
}

function typeOf(entry: OptionMap, types: readonly string[], path: OptionPath, context: LoadContext): string {
  const node = entryOf(entry, 'type');
  // An entry under a key such as "console" needs no type, because the key has become its name.
  const written = textOf(node ?? entryOf(entry, 'name'));
  const type = findName(written?.replace(/(?<=.)sink$/i, '') ?? '', types);
  const exact = findName(written ?? '', types) ?? type;
  if (exact !== undefined) return exact;
  const choices = ` Use one of ${types.join(', ')}, or pass your own to register in custom.sinks.`;
  if (node) {
    context.origins.set([...path, 'type'], node.origin);
    const hint = didYouMean(written ?? '', types) || choices;
    throw new OptionError(
      [...path, 'type'],
      `is ${written === undefined ? 'no name' : `"${written}"`}, which is not a sink.${hint}`,
    );
  }
  const typo = [...entry.entries].find(([key]) => !findName(key, ['name']) && didYouMean(key, ['type']));
  if (!typo) throw new OptionError([...path, 'type'], `is required.${choices}`);
  context.origins.set([...path, typo[0]], typo[1].origin);
  throw new OptionError([...path, typo[0]], 'is not known. Did you mean "type"?');
}

/**
 * Reads the entry of a sink that was created in code. The app's own object is kept if only its name or rules
 * change. A built-in sink is recreated if other options change, if it is a group, or if it has been closed.
 */
function readCodeSink(entry: OptionMap, sink: Sink, path: OptionPath, context: LoadContext): Sink | undefined {
  const descriptor = descriptorOf(sink);
  const sinkType = descriptor && !descriptor.factory ? sinkTypes[descriptor.type] : undefined;
  const name = textOf(entryOf(entry, 'name')) ?? sink.name ?? 'sink';
  recordEntry(name, entry, context);
  if (descriptor && sinkType) {
    const changes = omitting(
      withSinkSettings(entry, name, sinkType.schema, { ...context, skipped: [] }),
      ...commonKeys,
    );
    if (changes.entries.size > 0 || descriptor.type === 'group' || context.isClosed(sink)) {
      const options = mergeMaps(nodeFromCode(descriptor.options, sinkType.schema) as OptionMap, entry);
      return build(descriptor.type, sinkType, options, path, context);
    }
  }
  const options = withSinkSettings(entry, name, sinkType?.schema, context);
  return options.entries.size === 0 ? sink : withEntryRules(sink, options, name, path, context);
}

function build(
  type: string,
  sinkType: SinkType,
  entry: OptionMap,
  path: OptionPath,
  context: LoadContext,
): Sink | undefined {
  const all = withSinkSettings(entry, textOf(entryOf(entry, 'name')) ?? type, sinkType.schema, context);
  // A template wins over a format from the same source, but not over a format from a source of higher rank.
  const [format, template] = [entryOf(all, 'format'), entryOf(all, 'outputTemplate')];
  const isOutranked = format && template && format.origin.rank > template.origin.rank;
  const options = readBySchema(
    isOutranked ? omitting(all, 'outputTemplate') : all,
    sinkType.schema,
    path,
    context,
  ) as SinkOptions;
  const create = (): Sink =>
    withDescriptor(
      type,
      options,
      createSink(() => sinkType.create(options as never), path),
    );
  // These are never reused: a group holds nothing open, and a fallback is opened and closed by the sink that owns it.
  if (type === 'group' || !isRouted(path)) return create();
  const reusable = takeReusable(context.reusable, { type, options: { ...options } });
  // The rules are taken from a new sink, because its factory may supply defaults for them.
  return reusable ? withRules(reusable, create()) : create();
}

function readCustomSink(
  type: string,
  factory: (options: never) => Sink,
  entry: OptionMap,
  path: OptionPath,
  context: LoadContext,
): Sink {
  const name = textOf(entryOf(entry, 'name'));
  const all = withSinkSettings(entry, name ?? type, undefined, context);
  const options = { ...(plainValueOf(omitting(all, ...commonKeys)) as object), ...(name !== undefined && { name }) };
  let sink = isRouted(path) ? takeReusable(context.reusable, { type, options, factory }) : undefined;
  if (!sink) {
    sink = withDescriptor(
      type,
      options,
      createSink(() => factory({ ...options } as never), path),
      factory,
    );
    context.created.push(sink);
  }
  const others = [...all.entries.keys()].filter((key) => findName(key, commonKeys) === undefined);
  return withEntryRules(sink, omitting(all, ...others), sink.name ?? type, path, context);
}

/** Applies the name and rules of an entry on top of those that the sink already has. */
function withEntryRules(
  sink: Sink,
  entry: OptionMap,
  defaultName: string,
  path: OptionPath,
  context: LoadContext,
): Sink {
  const rules = readBySchema(entry, object(sinkOptionSchemas), path, context) as SinkOptions;
  if (!isRouted(path) && Object.keys(rules).every((key) => key === 'name')) return sink;
  const { level, minLevel, filter } = sink;
  const levels = (sink.levels ?? rules.levels) && { ...sink.levels, ...rules.levels };
  const own = { name: defaultName, level, minLevel, filter: typeof filter === 'function' ? filter.bind(sink) : filter };
  return withRules(sink, { ...own, ...rules, levels });
}

/** Tells whether the pipeline itself routes events to the sink at this path, which it does not for a fallback. */
function isRouted(path: OptionPath): boolean {
  return path.slice(1).every((key) => key === 'sinks' || typeof key === 'number');
}

/** Calls a sink factory, and rethrows its errors as errors about the entry at `path`. */
function createSink(create: () => Sink, path: OptionPath): Sink {
  let sink: Sink;
  try {
    sink = create();
  } catch (error) {
    if (error instanceof OptionError) throw new OptionError([...path, ...error.path.slice(1)], error.problem);
    throw new OptionError(path, `cannot be created: ${describeError(error)}`);
  }
  if (fits(sinkSchema, sink)) return sink;
  throw new OptionError(path, 'cannot be created: its factory did not return an object with a write method.');
}
