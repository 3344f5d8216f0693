import { basename } from 'node:path';
import { mergeAsDotnet } from '../config-dotnet/appsettings/merge.ts';
import type { CustomNames } from '../config-dotnet/appsettings/serilog-context.ts';
import { translateDotnet } from '../config-dotnet/appsettings/translate.ts';
import { translateNlog } from '../config-dotnet/nlog/translate.ts';
import type { Translation } from '../config-dotnet/translation/translation.ts';
import type { FileText } from '../config-sources/files.ts';
import { parseJson } from '../config-sources/json.ts';
import { withCharacterNames } from '../config-sources/odd-characters.ts';
import type { Override } from '../config-sources/overrides.ts';
import { ConfigError, type MapNode, memberOf, type Origin, type Skipped } from '../config-sources/tree/node.ts';
import { pitfallsIn } from '../config-sources/tree/pitfalls.ts';
import { expandVariables } from '../config-sources/variables.ts';
import { mergeMaps } from './merge.ts';
import { omitting } from './option-node.ts';
import type { CustomParts } from './options.ts';
import { hasRank, hasSettings, misplacedKeysIn, nothingRead } from './unread-files.ts';

/** Every source apart from code, converted to the form of `spanlog.json`. */
export interface Layers {
  /** The settings of each source, lowest precedence first. */
  readonly layers: readonly MapNode[];
  readonly skipped: readonly Skipped[];
  /** The files from which nothing was read. */
  readonly unread: readonly string[];
  /** The ranks of the sources that were written for .NET. */
  readonly dotnetRanks: ReadonlySet<number>;
}

const dotnetSection = /^\s*(logging|serilog|nlog)\s*(:|$)/i;

/**
 * Parses the files and turns them and the overrides into layers. All sources with .NET's keys are first merged by
 * .NET's rules, and are then translated together into one layer. Throws a `ConfigError` for an invalid source.
 */
export function layersOf(files: readonly FileText[], overrides: readonly Override[], custom: CustomParts = {}): Layers {
  const translations: Translation[] = [];
  const dotnet: MapNode[] = [];
  const dotnetRanks = new Set<number>();
  const add = (settings: MapNode): void => void translations.push({ settings, skipped: [] });
  const warnings: Skipped[] = [];
  /** The files that have no logging settings of their own, with the warning for each, if it needs one. */
  const empty: { readonly origin: Origin; readonly warning?: Skipped }[] = [];

  let isAppFile = false;
  for (const [index, { source, text, isOverlay, passedOver }] of files.entries()) {
    const file = { path: source, rank: index + 1 };
    for (const other of passedOver ?? []) {
      const message = `Nothing was read from this file, because ${source} comes first. To read both, list them in the "config" option or in SPANLOG_CONFIG.`;
      warnings.push({ message, origin: { source: other, rank: file.rank } });
    }
    if (text.trimStart().startsWith('<') || /\.(xml|nlog)$|^nlog.*\.config$/i.test(basename(source))) {
      dotnetRanks.add(file.rank);
      const translation = translateNlog(text, file);
      const { origin } = translation.settings;
      translations.push(translation);
      if (!hasSettings(translation.settings) && translation.skipped.length === 0)
        empty.push({ origin, warning: nothingRead(origin) });
      continue;
    }
    const tree = parseJson(text, file);
    const sections = [...tree.entries.keys()].filter((key) => dotnetSection.test(key));
    const isSpanlogFile = /^spanlog/i.test(basename(source));
    const hasSections = sections.length > 0 || memberOf(tree, 'spanlog') !== undefined;
    // An app file, such as appsettings.json, mostly holds the app's own settings, so only its logging sections are
    // read.
    isAppFile = (isOverlay && isAppFile) || isAppSettings(source, tree) || (hasSections && !isSpanlogFile);
    if (isAppFile || sections.length > 0) dotnet.push(tree);
    const spanlogSection = isAppFile ? memberOf(tree, 'spanlog') : (omitting(tree, ...sections) as MapNode);
    if (spanlogSection && spanlogSection.kind !== 'map')
      throw new ConfigError(spanlogSection.origin, 'The Spanlog section must be an object.');
    if (spanlogSection) add(expandVariables(spanlogSection) as MapNode);

    const logging = isAppFile ? loggingSectionsOf(tree) : tree;
    warnings.push(...pitfallsIn(logging));
    if (isAppFile) warnings.push(...misplacedKeysIn(tree, hasSettings(logging)));
    // An empty spanlog.json is the way to say that there are no settings.
    if (!hasSettings(logging))
      empty.push({ origin: tree.origin, warning: isAppFile ? nothingRead(tree.origin, tree) : undefined });
  }

  // Spanlog's own overrides are merged with each other first, so that all variables for one sink form a single entry.
  const spanlogTrees = overrides.filter(({ isDotnet }) => !isDotnet).map(({ tree }) => tree);
  const dotnetTrees = overrides.filter(({ isDotnet }) => isDotnet).map(({ tree }) => tree);
  if (spanlogTrees.length > 0) add(spanlogTrees.reduce((base, override) => mergeMaps(base, override) as MapNode));
  if (
    dotnet.length > 0 ||
    dotnetTrees.some(({ entries }) => [...entries.keys()].some((key) => dotnetSection.test(key)))
  ) {
    const trees = [...dotnet, ...dotnetTrees];
    for (const { origin } of trees) dotnetRanks.add(origin.rank);
    const position = translations.filter(({ settings }) => settings.origin.rank < (trees[0]?.origin.rank ?? 0)).length;
    translations.splice(position, 0, translateDotnet(mergeAsDotnet(trees), namesOf(custom)));
  }
  const layers = translations.map(({ settings }) => settings);
  // A file without a logging section may still supply a connection string, or a value for `${configsetting}`.
  const mayBeLookedUp = files.some(({ text }) => /\$\{config-?setting/i.test(text)) && dotnet.length > 1;
  const unread = empty.filter(({ origin }) => !mayBeLookedUp && !layers.some((layer) => hasRank(layer, origin.rank)));
  const skipped = [
    ...unread.flatMap(({ warning }) => warning ?? []),
    ...warnings,
    ...translations.flatMap((translation) => translation.skipped),
  ].map(({ message, origin }) => ({ message: withCharacterNames(message), origin }));
  return { layers, skipped, dotnetRanks, unread: unread.map(({ origin }) => origin.source) };
}

/** Tells whether a file is named like .NET's. A name such as `shop.appsettings.json` also needs one of .NET's keys. */
function isAppSettings(source: string, tree: MapNode): boolean {
  const hasDotnetKey = ['WriteTo', 'MinimumLevel', 'LogLevel', 'ConnectionStrings'].some((key) => memberOf(tree, key));
  return (hasDotnetKey ? /appsettings/i : /^appsettings/i).test(basename(source));
}

/** Returns the part of an app file that is read. */
function loggingSectionsOf(tree: MapNode): MapNode {
  const isRead = ([key]: readonly [string, unknown]): boolean => dotnetSection.test(key) || /^spanlog$/i.test(key);
  return { ...tree, entries: new Map([...tree.entries].filter(isRead)), replaced: tree.replaced?.filter(isRead) };
}

function namesOf({ sinks = {}, enrichers = {}, filters = {} }: CustomParts): CustomNames {
  return { sinks: Object.keys(sinks), enrichers: Object.keys(enrichers), filters: Object.keys(filters) };
}
