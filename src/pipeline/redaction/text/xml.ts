import { eachMatch, endOf, type Finding, holeMark } from '../findings.ts';
import type { KeyKind, SecretKeys } from '../secret-keys.ts';
import { textHoldsSecret } from '../secret-values.ts';
import { matchAt } from './extents.ts';

const tag = /<(\\?\/)?([A-Za-z_][\w.:-]{0,127})(\s[^<>]{0,1024})?>/g;
const nameAttribute = /\b(?:name|key)=\\?["']([^"'\\]{1,128})/i;
const elementText = /[^<]{0,129}/y;
const cutText = /(?:<!\[CDATA\[)?[^\s<\]),."'][^<]*/y;

/** Finds the content of XML elements whose name is a secret key, or that a `name` attribute or element labels with one. */
export function findElements(text: string, keys: SecretKeys, found: Finding[]): void {
  const open = new Map<string, { readonly start: number; readonly kind: KeyKind }>();
  let labelled: KeyKind = 'plain';
  const add = (start: number, end: number, kind: KeyKind): void => {
    // Elements nest, so only a bounded part of each is read. Nested counts are rewritten as pairs.
    const content = text.slice(start, Math.min(end, start + 2048));
    const value = content.replace(/<(\w+)>(\d+)<\/\w+>/g, '$1:$2,').trim();
    if (value === holeMark) found.push({ start, end, kind });
    else if ((kind === 'unsure' || kind === 'likely') && value.includes('<')) return;
    else if (content.length === 2048 || textHoldsSecret(kind, value, keys)) found.push({ start, end });
  };

  eachMatch(tag, text, (match) => {
    const [, slash, name = '', attributes = ''] = match;
    const element = open.get(name);
    if (slash && element) {
      open.delete(name);
      add(element.start, match.index, element.kind);
    }
    if (slash || element || attributes.endsWith('/')) return;
    const start = endOf(match);
    const own = keys.kindOf(name.slice(name.indexOf(':') + 1));
    const label = /^(?:value|string)$/i.test(name) ? labelled : keys.kindOfData(nameAttribute.exec(attributes)?.[1]);
    labelled = /^(?:name|key)$/i.test(name) ? keys.kindOfData(matchAt(elementText, text, start)) : 'plain';
    const kind = own === 'plain' ? label : own;
    if (kind !== 'plain') open.set(name, { start, kind });
  });
  // An element that is not closed is either cut off, or a placeholder as in `login <password> <host>`.
  for (const { start, kind } of open.values()) add(start, start + matchAt(cutText, text, start).length, kind);
}
