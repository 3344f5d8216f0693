import type { Hint } from './capture.ts';
import { memoizeByString } from './memoize.ts';

/** A `{name,alignment:format}` in a template. */
export interface Hole {
  readonly name: string;
  /** The index of the value that fills the hole. */
  readonly slot: number;
  readonly hint: Hint;
  readonly format: string | undefined;
  /** The minimum width. A negative width aligns the value to the left. */
  readonly alignment: number | undefined;
  /** The hole as it was written. This text is rendered if the value is missing. */
  readonly text: string;
}

/** A parsed message template, as messagetemplates.org defines it. Anything but a well-formed hole is literal text. */
export interface Template {
  readonly text: string;
  readonly tokens: readonly (string | Hole)[];
  /** The property name of each slot. The names are distinct, even if the holes' names repeat. */
  readonly names: readonly string[];
  readonly hints: readonly Hint[];
  /** The slots of each two holes that read as a key and its value, as in `{name}={value}`, if there are any. */
  readonly pairs?: readonly (readonly [key: number, value: number])[] | undefined;
}

const identifier = String.raw`[\p{L}_][\p{L}\p{Nd}_]*`;
const holePattern = new RegExp(
  String.raw`^\{([@$])?(\d+|${identifier}(?:\.${identifier})*)(?:,(-?\d+))?(?::([^}]*))?\}$`,
  'u',
);
const keyValueSeparator = /^["'\]]?\s*(?:=>?|:)\s*["']?$/;
const maxPosition = 255;
/**
 * Uses of one positional hole beyond this count are literal text. Otherwise a short template could repeat one large
 * value into a message of any size.
 */
const maxUsesOfPosition = 32;

function parse(text: string): Template {
  const parts = split(text);
  const holes = parts.filter((part) => typeof part !== 'string');
  const byPosition = holes.every((hole) => /^\d/.test(hole.name) && Number(hole.name) <= maxPosition);
  const names: string[] = [];
  const hints: Hint[] = [];
  const taken = new Set(holes.map((hole) => hole.name));
  const uses = new Map<string, number>();

  const tokens = parts.map((part): string | Hole => {
    if (typeof part === 'string') return part;
    const slot = byPosition ? Number(part.name) : names.length;
    while (names.length < slot) names.push(String(names.length));
    let use = (uses.get(part.name) ?? 0) + 1;
    if (byPosition && use > maxUsesOfPosition) return part.text;
    while (use > 1 && taken.has(`${part.name}_${use}`)) use++;
    uses.set(part.name, use);
    names[slot] = byPosition || use === 1 ? part.name : `${part.name}_${use}`;
    hints[slot] ??= part.hint;
    return { ...part, slot };
  });
  return { text, tokens, names, hints, pairs: pairsIn(tokens) };
}

function pairsIn(tokens: Template['tokens']): Template['pairs'] {
  const pairs: [number, number][] = [];
  for (const [index, between] of tokens.entries()) {
    const [key, value] = [tokens[index - 1], tokens[index + 1]];
    if (typeof key !== 'object' || typeof between !== 'string' || typeof value !== 'object') continue;
    if (keyValueSeparator.test(between)) pairs.push([key.slot, value.slot]);
  }
  return pairs.length > 0 ? pairs : undefined;
}

function split(text: string): (string | Omit<Hole, 'slot'>)[] {
  const parts: (string | Omit<Hole, 'slot'>)[] = [];
  // Logged JSON text does not have its braces escaped, so `}}` in it must stay as it is.
  const hasEscapes = !/(?<!\{)\{\s*"/.test(text);
  for (const [part] of text.matchAll(/(?:[^{]+|\{\{)+|\{[^}]*\}?/g)) {
    const isText = !part.startsWith('{') || part.startsWith('{{');
    const match = isText ? null : holePattern.exec(part);
    if (!match) {
      parts.push(isText && hasEscapes ? part.replace(/\{\{|\}\}/g, (pair) => pair.charAt(0)) : part);
      continue;
    }
    const [, hint, name = '', alignment, format] = match;
    parts.push({
      name,
      hint: hint as Hint,
      format: format === '' ? undefined : format,
      alignment: alignment === undefined ? undefined : Number(alignment) || 0,
      text: part,
    });
  }
  return parts;
}

/** Returns an upper estimate of the heap that a template keeps alive, with what the formats cache for it. */
export function templateBytes({ text, tokens, names }: Template): number {
  return 1000 + 10 * text.length + 160 * (tokens.length + names.length);
}

/** Parses a template. Results are cached by the template's text. */
export const parseTemplate: (text: string) => Template = memoizeByString((text) => parse(text.toWellFormed()), {
  bytesOf: templateBytes,
  maxBytes: 4 * 1024 * 1024,
});

/** Creates a template that renders exactly as `message`, even if the message contains braces. */
export function literalTemplate(message: string): Template {
  return { text: escapeBraces(message), tokens: [message], names: [], hints: [], pairs: undefined };
}

export function escapeBraces(text: string): string {
  return text.replace(/[{}]/g, '$&$&');
}
