import { ConfigError, type Origin } from '../../../config-sources/tree/node.ts';
import type { Element, Setting } from '../element.ts';

/** A parsed `${name:option=value:value}`. A value without a name is the setting `''`. Values keep their escapes. */
export type Renderer = Element;

const escapes: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', 0: '\0', a: '\x07', b: '\b', f: '\f' };

/** Splits a layout into text and renderers. Outside a renderer a backslash is plain text, as in a Windows path. */
export function parseLayout(text: string, origin: Origin): (string | Renderer)[] {
  const parts: (string | Renderer)[] = [];
  let position = 0;
  for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', position)) {
    const { fields, end } = fieldsFrom(text, start + 2, origin);
    const [name = '', ...options] = fields;
    const settings = options.filter((option) => option.trim() !== '').map((option) => settingFrom(option, origin));
    parts.push(text.slice(position, start), { name: name.trim(), origin, settings, children: [] });
    position = end;
  }
  return [...parts, text.slice(position)].filter((part) => part !== '');
}

/** Returns a renderer's name in lower case and without hyphens, because NLog 5 ignores both. */
export function keyOf(renderer: Renderer): string {
  return renderer.name.toLowerCase().replaceAll('-', '');
}

/** Replaces the backslash escapes in an option's value with the characters that they stand for. */
export function unescaped(value: string): string {
  return value.replace(/\\(u[\da-fA-F]{4}|[^])/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (escapes[code] ?? code),
  );
}

function fieldsFrom(text: string, from: number, origin: Origin): { fields: string[]; end: number } {
  const fields: string[] = [];
  let [start, depth] = [from, 0];
  for (let index = from; index < text.length; index++) {
    const character = text[index];
    if (character === '\\') index++;
    else if (character === '$' && text[index + 1] === '{') depth++;
    else if (depth > 0) depth -= Number(character === '}');
    else if (character === ':' || character === '}') {
      fields.push(text.slice(start, index));
      start = index + 1;
      if (character === '}') return { fields, end: start };
    }
  }
  throw new ConfigError(origin, `"\${${/^[\w-]*/.exec(text.slice(from, from + 40))?.[0]}" has no closing brace.`);
}

function settingFrom(option: string, origin: Origin): Setting {
  const [prefix = '', name = ''] = /^\s*([\w-]+)\s*=/.exec(option) ?? [];
  return { name, text: option.slice(prefix.length), origin };
}
