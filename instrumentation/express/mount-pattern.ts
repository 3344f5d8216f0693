import { moduleState } from '../../src/global/module-state.ts';
import { type Layer, type Match, matchOf } from './layer.ts';

/** The spelling of each pattern that a layer has given, by its lower-case form. */
const spellings = moduleState('mountSpellings', () => new WeakMap<Layer, Map<string, string>>());
const maxSpellings = 64;

/** Express 4 ends every mount path that it compiles with this look-ahead. */
const compiledEnding = String.raw`(?=\/|$)`;

/**
 * Returns the pattern that a layer was mounted at, given the text that it matched: `/orgs/acme` gives `/orgs/:org`.
 * Returns undefined if the layer does not match that text. The result never holds a value that the client chose.
 */
export function mountPattern(layer: Layer, text: string): string | undefined {
  const match = matchOf(layer, text) ?? matchOf(layer, `${text}/`);
  if (match?.path?.replace(/\/$/, '') !== text) return undefined;
  if (match.pattern instanceof RegExp) return String(match.pattern);
  if (match.pattern !== undefined) return match.pattern.replace(/\/+$/, '');

  // Express 4 and `router` 2.2 keep only the compiled form of a path, so the pattern is inferred from the match.
  const { regexp, matchers } = layer;
  if (regexp && !regexp.source.endsWith(compiledEnding)) return String(regexp);
  if (matchers?.find((matcher) => matcher(text))?.name === 'regexpMatcher') return '/*';
  const parts = splitAtParameters(layer, match, text);
  if (!parts) return regexp ? String(regexp) : '/*';
  return regexp ? spelledAsIn(regexp, parts) : spelledAsBefore(layer, parts.join(''));
}

/** Splits the text into literal parts, at the even indexes, and the names of the parameters between them. */
function splitAtParameters(layer: Layer, match: Match, encoded: string): string[] | undefined {
  const parameters = Object.entries(match.params ?? {});
  if (parameters.length === 0) return [encoded];
  const text = decodeURIComponent(encoded);
  const parts: string[] = [];
  let position = 0;
  for (const [name, value] of parameters) {
    const wanted = textOf(value);
    if (typeof wanted !== 'string' || wanted === '') continue;
    const offsets = offsetsOf(wanted, text, position);
    // The same text may also be a literal segment or another parameter, so Express's own matcher decides.
    const offset =
      offsets.length > 1
        ? (offsets.findLast((start) => isParameterAt(layer, name, text, start + wanted.length - 1, wanted)) ??
          offsets.at(-1))
        : offsets[0];
    if (offset === undefined) return undefined;
    parts.push(text.slice(position, offset), Array.isArray(value) ? `*${name}` : /^\d+$/.test(name) ? '*' : `:${name}`);
    position = offset + wanted.length;
  }
  return [...parts, text.slice(position)];
}

/** Takes the letter case of the literal parts from the compiled path. A part that is not in it was matched by a RegExp. */
function spelledAsIn(regexp: RegExp, parts: readonly string[]): string {
  const source = regexp.source.replaceAll('\\', '');
  const spell = (word: string): string | undefined => {
    const offset = source.includes(word) ? source.indexOf(word) : lowerCase(source).indexOf(lowerCase(word));
    return offset < 0 ? undefined : source.slice(offset, offset + word.length);
  };
  // Each word is looked up alone, because an optional parameter may stand between two of them.
  const words = parts.flatMap((part, index) => (index % 2 === 0 ? part.split(/([/.])/).map(spell) : part));
  return words.includes(undefined) ? String(regexp) : words.join('');
}

/** `router` 2.2 hides the compiled path. The first spelling that a client used stands, until one uses lower case. */
function spelledAsBefore(layer: Layer, pattern: string): string {
  const known = spellings.get(layer) ?? new Map<string, string>();
  const key = pattern.replace(/([:*]\w+)|[A-Z]/g, (found, name?: string) => name ?? found.toLowerCase());
  if (!known.has(key) && known.size >= maxSpellings) return '/*';
  if (!known.has(key) || pattern === key) spellings.set(layer, known.set(key, pattern));
  return known.get(key) ?? key;
}

/** Unlike `toLowerCase`, this never changes the length of the text. */
function lowerCase(text: string): string {
  return text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** Returns the offsets at which `value` fills complete path segments or, if there are none, all its offsets. */
function offsetsOf(value: string, text: string, from: number): number[] {
  const offsets: number[] = [];
  for (
    let offset = text.indexOf(value, from);
    offset >= 0 && offsets.length < 16;
    offset = text.indexOf(value, offset + 1)
  )
    offsets.push(offset);
  const segmentOffsets = offsets.filter(
    (offset) => text[offset - 1] === '/' && (text[offset + value.length] ?? '/') === '/',
  );
  return segmentOffsets.length > 0 ? segmentOffsets : offsets;
}

/** Whether `index` is inside the parameter: replaces that digit or letter, and checks if the value changes too. */
function isParameterAt(layer: Layer, name: string, text: string, index: number, value: string): boolean {
  const [first, second] = /\d/.test(text.charAt(index)) ? '12' : 'ab';
  const changed = text.slice(0, index) + (text[index] === first ? second : first) + text.slice(index + 1);
  const found = matchOf(layer, encodeURI(changed))?.params?.[name];
  return found !== undefined && textOf(found) !== value;
}

/** A wildcard's value is an array of segments. */
function textOf(value: unknown): unknown {
  return Array.isArray(value) ? value.join('/') : value;
}
