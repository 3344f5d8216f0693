import type { Limits } from './limits.ts';
import { hasToJson } from './to-json.ts';
import { truncationMark } from './value.ts';

/**
 * Converts a value to text as `String` does, except that an object with a `toJSON` is given to `describe`, because its
 * `toString` may show what `toJSON` hides. The work is bounded: joining a huge array or printing a huge bigint would
 * take seconds, only for the text to be truncated. May throw.
 */
export function textOf(value: unknown, limits: Limits, describe: (value: object) => string): string {
  const ancestors: unknown[] = [];
  let room = limits.maxStringBytes;

  const convert = (item: unknown): string => {
    if (typeof item === 'bigint' && BigInt.asIntN(limits.maxStringBytes * 4 + 128, item) !== item)
      return `[BigInt${truncationMark}]`;
    if (typeof item === 'object' && item !== null && hasToJson(item)) return describe(item);
    return Array.isArray(item) && !mayPrintItself(item, limits) ? join(item) : String(item);
  };

  const join = (items: readonly unknown[]): string => {
    if (ancestors.includes(items)) return '';
    if (ancestors.length >= limits.maxDepth) return truncationMark;
    ancestors.push(items);
    const parts: string[] = [];
    while (parts.length < Math.min(items.length, limits.maxItems) && room >= 0) {
      const roomBefore = room;
      const part = convert(items[parts.length] ?? '');
      room = roomBefore - part.length - 1;
      parts.push(part);
    }
    ancestors.pop();
    return parts.join() + (parts.length < items.length ? `${truncationMark} ${items.length - parts.length} more` : '');
  };

  return convert(value);
}

/** An array's own `toString` is used only for a few primitives. That of a Mongoose array prints all of each document. */
function mayPrintItself(items: readonly unknown[], { maxItems }: Limits): boolean {
  const isCustom = items instanceof Array && items.toString !== Array.prototype.toString;
  return isCustom && items.length <= maxItems && items.every((item) => typeof item !== 'object');
}
