import { oddCharacterWarning } from '../odd-characters.ts';
import { isCommentKey } from './comment-key.ts';
import type { Node, Skipped } from './node.ts';

/**
 * Returns warnings about what is valid JSON but is unlikely to mean what it seems to: a key that is written twice, and
 * a character that cannot be seen. `path` is the key of `node`, with a colon between its parts.
 */
export function pitfallsIn(node: Node, path: string = ''): Skipped[] {
  const message = oddCharacterWarning(path, node.kind === 'scalar' ? String(node.value) : '');
  const own = message === undefined ? [] : [{ message, origin: node.origin }];
  if (node.kind === 'scalar') return own;
  const pathOf = (key: string | number): string => (path === '' ? `${key}` : `${path}:${key}`);
  if (node.kind === 'list') return [...own, ...node.items.flatMap((item, index) => pitfallsIn(item, pathOf(index)))];
  const isSetting = ([key]: readonly [string, Node]): boolean => !isCommentKey(key);
  const repeated = (node.replaced ?? []).filter(isSetting).map(([key, { origin }]) => ({
    message: `"${pathOf(key)}" is skipped here, because the same key is written again further on.`,
    origin,
  }));
  return [
    ...own,
    ...repeated,
    ...[...node.entries].filter(isSetting).flatMap(([key, item]) => pitfallsIn(item, pathOf(key))),
  ];
}
