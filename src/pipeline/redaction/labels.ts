// Some data keeps a secret's name beside its value, and not as its key: lists of headers or arguments, and objects such
// as `{ name: 'DB_PASSWORD', value: '…' }`.
import type { Value } from '../../event/value.ts';
import { isKnownMember, isSecretMember } from './known-objects.ts';
import type { KeyKind, SecretKeys } from './secret-keys.ts';
import { isAttachedPassword, kindOfFlag } from './text/command-line.ts';
import { isName } from './text/pairs.ts';

const labelKeys = ['name', 'key', 'header', 'field', 'param', 'path', 'property', 'Name', 'Key', 'ParameterKey'];

/** Returns whether a property holds a value that another property of its object may make secret. */
export function isValueKey(name: string): boolean {
  // This runs for every property, and the first letter rules out most of them.
  const first = name.charCodeAt(0);
  if (first === 0x76 || first === 0x56 || first === 0x50) return /^(?:[Vv]al(?:ues?)?|ParameterValue)$/.test(name);
  // Mongoose's `CastError` has its value a second time, as text.
  return name.length <= 4 ? isKnownMember(name) : name === 'stringValue';
}

/** Returns what the rest of an object says about such a property. `read` returns a property of that object. */
export function kindOfLabel(
  name: string,
  value: Value,
  read: (name: string) => Value | undefined,
  keys: SecretKeys,
): KeyKind {
  if (isKnownMember(name)) return keys.withDefaults && isSecretMember(name, value, read) ? 'secret' : 'plain';
  for (const key of labelKeys) {
    const label = read(key);
    const kind = keys.kindOfData(label);
    if (kind !== 'plain')
      return kind === 'secret' && typeof label === 'string' && label.startsWith('/') ? 'route' : kind;
  }
  return 'plain';
}

/** Returns what the items before an item of a list say about it. `isNested` is true for a list inside a list. */
export function kindOfItem(
  items: readonly Value[],
  index: number,
  name: string,
  isNested: boolean,
  keys: SecretKeys,
): KeyKind {
  const label = items[index - 1];
  if (typeof label !== 'string') return 'plain';
  const item = items[index];
  if (label.startsWith('-'))
    return typeof item === 'string' && /^(?:--|-[A-Za-z]$)/.test(item)
      ? 'plain'
      : kindOfFlag(label, commandOf(items, index - 1), keys);
  if (index % 2 === 0) return 'plain';
  const kind = keys.kindOfData(label);
  if (kind === 'plain' || /headers$/i.test(name) || (isNested && items.length === 2)) return kind;
  // Any other list may alternate names and values like `rawHeaders`, or may only list names.
  return items.length % 2 === 0 && !(typeof item === 'string' && isName(item)) ? kind : 'plain';
}

/**
 * Returns where the secret starts in an argument such as `--password=…`, or -1. Unlike in a command line, the value is
 * all the rest of the item.
 */
export function startInArgument(items: readonly Value[], index: number, keys: SecretKeys): number {
  const item = items[index];
  if (typeof item !== 'string' || !item.startsWith('-')) return -1;
  const command = commandOf(items, index);
  if (isAttachedPassword(item, command, keys)) return 2;
  const [, flag] = /^(--?[\w.-]{1,64})=(?!$|true$|false$)/.exec(item) ?? [];
  return flag !== undefined && kindOfFlag(flag, command, keys) === 'secret' ? flag.length + 1 : -1;
}

function commandOf(items: readonly Value[], flagIndex: number): () => string {
  const words = (): readonly Value[] => items.slice(Math.max(0, flagIndex - 16), flagIndex);
  return () =>
    words()
      .map((item) => (typeof item === 'string' ? item.slice(-64) : ''))
      .join(' ');
}
