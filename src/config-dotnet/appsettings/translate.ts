import { Located, type MapNode, type Node, nodeOf } from '../../config-sources/tree/node.ts';
import { matchName } from '../translation/spelling.ts';
import type { Translation } from '../translation/translation.ts';
import { providerSwitches, readLoggingSection } from './logging-section.ts';
import { readNlogSection } from './nlog-section.ts';
import type { CustomNames, SerilogContext } from './serilog-context.ts';
import { type LoggerSection, readSerilogSection } from './serilog-section.ts';
import { listOf, mapOf, Setting } from './setting.ts';
import { Usage } from './usage.ts';

/**
 * Translates the `Logging`, `Serilog` and `NLog` sections of .NET's merged configuration. Every value keeps the origin
 * of the setting that it was translated from. Throws a `ConfigError` for an invalid setting.
 */
export function translateDotnet(tree: MapNode, custom: CustomNames = {}): Translation {
  const usage = new Usage();
  const root = new Setting(tree, usage);
  refuseMisspeltSections(root);
  const context: SerilogContext = {
    custom,
    connectionStrings: root.section('ConnectionStrings'),
    levelSwitches: new Map(),
    filterSwitches: new Map(),
    hoisted: new Map(),
  };
  const serilog = readSerilogSection(root.section('Serilog'), context);
  const nlog = readNlogSection(root, tree, serilog, usage);
  const loggingSection = effectiveLogging(root, ownerOfLevels(root, serilog, nlog), usage);
  const logging = readLoggingSection(loggingSection);

  const listed = joined(serilog.sinks, nlog.sinks);
  // An object adds to the sinks of earlier sources, as a .NET provider adds to the host's. A list replaces them.
  const sinks = listed
    ? joined(listed, listOf(logging.addedSinks.map(([, sink]) => sink)))
    : additionOf(mapOf(logging.addedSinks));
  const settings = nodeOf(
    {
      level: [logging.level, nlog.level, serilog.level]
        .filter((level) => level !== undefined)
        .sort(byRank)
        .at(-1),
      levels: mapOf(
        [...logging.levels, ...nlog.levels, ...serilog.levels].sort(([, one], [, other]) => byRank(one, other)),
      ),
      ...nlog.others,
      ...serilog.others,
      sinks,
      sinkSettings: logging.sinkSettings,
    },
    tree.origin,
  ) as MapNode;
  // A value that is passed on unchanged, such as a property, is in the result as the same node.
  usage.use(settings);
  root.section('Serilog').reportUnused();
  loggingSection.reportUnused();
  return { settings, skipped: usage.skipped };
}

function additionOf(sinks: Located | undefined): Located | undefined {
  return sinks && new Located({ ...(sinks.node as MapNode), isAddition: true });
}

function joined(one: Located | undefined, other: Located | undefined): Located | undefined {
  if (one?.node.kind !== 'list' || other?.node.kind !== 'list') return one ?? other;
  return listOf([...one.node.items, ...other.node.items].map((sink) => new Located(sink))) ?? one;
}

function byRank(one: Located, other: Located): number {
  return one.node.origin.rank - other.node.origin.rank;
}

/**
 * Throws for a misspelled section name. The rest of the file belongs to the app, so a section counts as misspelled only
 * if it also holds the keys of a logging section.
 */
function refuseMisspeltSections(root: Setting): void {
  for (const section of root.children()) {
    if (!root.member('Logging') && section.member('LogLevel')) section.rejectTypo(section.key, ['Logging']);
    if (!root.member('Serilog') && section.member('MinimumLevel', 'WriteTo'))
      section.rejectTypo(section.key, ['Serilog']);
    if (!root.member('NLog') && section.member('targets') && section.member('rules'))
      section.rejectTypo(section.key, ['NLog']);
  }
}

/** Returns the name of the library whose section in a file decides the levels, if there is one. */
function ownerOfLevels(root: Setting, serilog: LoggerSection, nlog: LoggerSection): string | undefined {
  const setsLevels = serilog.level !== undefined || serilog.levels.length > 0;
  if (setsLevels && hasFileValues(root.section('Serilog').node)) return 'Serilog';
  return nlog.sinks && hasFileValues(root.section('NLog').node) ? 'NLog' : undefined;
}

/**
 * Returns the part of the `Logging` section that applies. An app that hands its logging to Serilog or NLog ignores that
 * section, which is often left over from a project template. A variable or an argument is never such a leftover, so it
 * still applies.
 */
function effectiveLogging(root: Setting, owner: string | undefined, usage: Usage): Setting {
  const logging = root.section('Logging');
  if (owner === undefined) return logging;
  const isLeftover = ({ key, node }: Setting): boolean => !matchName(key, [owner]) && hasFileValues(node);
  if (logging.children().some(isLeftover))
    logging.warn(`skipped, because the ${owner} section sets the levels, as it would in .NET.`);
  const own = logging.section(owner);
  if (hasFileValues(own.node) && !own.isScalar) own.checkUnread(...providerSwitches);
  return new Setting(withoutFileValues(logging.node), usage, logging.key);
}

/** Tells whether any value in a tree comes from a file. Only those values have a line number. */
function hasFileValues(node: Node): boolean {
  if (node.kind === 'scalar') return node.origin.line !== undefined;
  return (node.kind === 'list' ? node.items : [...node.entries.values()]).some(hasFileValues);
}

function withoutFileValues(node: Node): Node {
  if (node.kind !== 'map') return hasFileValues(node) ? nodeOf(null, node.origin) : node;
  return { ...node, entries: new Map([...node.entries].map(([key, item]) => [key, withoutFileValues(item)])) };
}
