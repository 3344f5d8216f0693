import { matchName } from '../translation/spelling.ts';
import type { Setting } from './setting.ts';

/** An entry of `WriteTo`, `Enrich`, `Filter` or `Destructure`: the .NET method to call, and its arguments. */
export interface Call {
  readonly entry: Setting;
  readonly name: Setting;
  readonly args: Setting;
}

/** Reads a list of calls. It may be an array, a map with any keys, or a single call, and a call may be a bare name. */
export function callsIn(list: Setting | undefined): Call[] {
  if (!list) return [];
  const isLone = list.isScalar || (list.member('Name')?.isScalar === true && list.member('Args') !== undefined);
  return (isLone ? [list] : list.children()).flatMap((entry): Call[] => {
    const args = entry.section('Args');
    if (entry.isScalar) return [{ entry, name: entry, args }];
    // A later source cannot delete an entry. It can only set the entry's name to a blank.
    const blank = entry.memberOrBlank('Name');
    if (blank?.isBlank && blank.node.origin.rank > entry.node.origin.rank) {
      entry.discard();
      return [];
    }
    const name = entry.member('Name');
    if (!name) {
      for (const other of entry.children()) other.rejectTypo(other.key, ['Name']);
      entry.skip('skipped, because it has no "Name".');
      return [];
    }
    entry.checkUnread();
    return [{ entry, name, args }];
  });
}

/**
 * Looks up a call's name in a table. An unknown name throws if it looks like a typo, and is otherwise skipped with a
 * warning.
 */
export function lookUpCall<Value>(
  { entry, name }: Call,
  table: Readonly<Record<string, Value>>,
  kind: string,
): Value | undefined {
  const matched = matchName(name.text(), Object.keys(table));
  if (matched !== undefined) return table[matched];
  name.rejectTypo(name.text(), Object.keys(table));
  name.skip(`skipped the ${kind} "${name.text()}", which has no equivalent in Spanlog.`);
  entry.discard();
  return undefined;
}
