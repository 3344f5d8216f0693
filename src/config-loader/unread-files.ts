import { withCharacterNames } from '../config-sources/odd-characters.ts';
import { isCommentKey } from '../config-sources/tree/comment-key.ts';
import { type MapNode, memberOf, type Node, type Origin, type Skipped } from '../config-sources/tree/node.ts';
import { findName } from './option-node.ts';

/** The keys that people write at the top of an app file by mistake, by the section that they belong in. */
const keysOfSection: Readonly<Record<string, readonly string[]>> = {
  Serilog: ['WriteTo', 'AuditTo', 'MinimumLevel', 'Enrich'],
  Logging: ['LogLevel'],
  NLog: ['targets', 'rules'],
  Spanlog: ['sinks', 'level', 'levels'],
};

/** Tells whether a tree has any value that is not a comment. An empty list counts, since it replaces an earlier one. */
export function hasSettings(node: Node): boolean {
  return node.kind !== 'map' || [...node.entries].some(([key, item]) => !isCommentKey(key) && hasSettings(item));
}

/** Tells whether anything in a tree comes from the source of this rank. */
export function hasRank(node: Node, rank: number): boolean {
  if (node.kind === 'scalar') return node.origin.rank === rank;
  return (node.kind === 'list' ? node.items : [...node.entries.values()]).some((item) => hasRank(item, rank));
}

/** Returns the warning for an NLog file or a JSON file that has no logging settings. */
export function nothingRead(origin: Origin, tree?: MapNode): Skipped {
  const cause = tree ? causeIn(tree) : 'It has no targets.';
  return { message: `Nothing was read from this file. ${cause}`, origin: { source: origin.source, rank: origin.rank } };
}

function causeIn(tree: MapNode): string {
  const sections = Object.keys(keysOfSection);
  const cause = `It has no settings in a ${sections.slice(0, -1).join(', ')} or ${sections.at(-1)} section.`;
  for (const [section, keys] of Object.entries(keysOfSection)) {
    const key = [...tree.entries.keys()].find((each) => findName(each, keys));
    if (key !== undefined) return `${cause} Put "${key}" inside a "${section}" section.`;
  }
  return cause;
}

/** Returns warnings about the top of an app file: a key of Serilog's, and a section whose name only looks right. */
export function misplacedKeysIn(tree: MapNode, hasOtherSettings: boolean): Skipped[] {
  return [...tree.entries].flatMap(([key, node]) => {
    // In a file without other settings, the warning that nothing was read names the key.
    if (hasOtherSettings && findName(key, ['WriteTo']) && node.kind !== 'scalar')
      return { message: `"${key}" is skipped: it belongs inside a "Serilog" section.`, origin: node.origin };
    const plain = key
      .normalize('NFKC')
      .replace(/\p{Cf}/gu, '')
      .trim();
    if (plain === key.trim() || !findName(plain, Object.keys(keysOfSection)) || memberOf(tree, plain)) return [];
    return { message: withCharacterNames(`"${key}" is skipped: it is not quite "${plain}".`), origin: node.origin };
  });
}
