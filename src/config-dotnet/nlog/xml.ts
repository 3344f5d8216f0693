import type { XmlElement } from '@rgrove/parse-xml';
import { maxDepth } from '../../config-sources/json.ts';
import { oddCharacterAt } from '../../config-sources/odd-characters.ts';
import { xmlParser } from '../../config-sources/parsers.cjs';
import { ConfigError, type Origin } from '../../config-sources/tree/node.ts';
import type { Element, Setting } from './element.ts';

const tooDeep = `elements are nested more than ${maxDepth} deep.`;
const noDocumentType = 'a DOCTYPE is not allowed, and no entity that it declares is read. Remove it.';

/** Parses an NLog XML file and returns its root element. The parser never reads a DTD, another file or a URL. */
export function readXml(written: string, file: { readonly path: string; readonly rank: number }): Element {
  const xml = xmlParser();
  const normalized = written.replace(/\r\n?/g, '\n');
  // XML allows nothing before its declaration, but people leave blank lines there.
  const text = normalized.trimStart();
  const lineStarts = [...normalized.matchAll(/\n/g)].map(({ index }) => index + 1 - (normalized.length - text.length));
  const originAt = (offset: number): Origin => ({
    source: file.path,
    line: countUpTo(lineStarts, offset) + 1,
    rank: file.rank,
  });

  function attributesOf(node: XmlElement): Setting[] {
    // The parser gives offsets for elements only. It has validated this tag, so a simple scan finds the attributes.
    const scan = /\s+([^\s=>]+)\s*=\s*(?:"[^"]*"|'[^']*')/y;
    scan.lastIndex = node.start + 1 + node.name.length;
    const settings: Setting[] = [];
    for (let match = scan.exec(text); match; match = scan.exec(text)) {
      const name = match[1] ?? '';
      if (/^xmlns(:|$)|(:|noNamespace)schemaLocation$|^xdt:/i.test(name)) continue;
      const origin = originAt(match.index + match[0].indexOf(name));
      settings.push({ name: localName(name), text: node.attributes[name] ?? '', origin });
    }
    return settings;
  }

  function elementOf(node: XmlElement, depth: number): Element {
    const origin = originAt(node.start);
    if (depth > maxDepth) throw new ConfigError(origin, tooDeep);
    const settings = attributesOf(node);
    const children: Element[] = [];
    for (const child of node.children) {
      if (!(child instanceof xml.XmlElement)) continue;
      const element = elementOf(child, depth + 1);
      const isText = element.settings.length + element.children.length === 0 && child.text.trim() !== '';
      if (isText) settings.push({ name: element.name, text: child.text.trim(), origin: element.origin });
      else children.push(element);
    }
    const hasStrayText = node.children.some((child) => child instanceof xml.XmlText && /[^\s\p{Cf}]/u.test(child.text));
    if (hasStrayText && settings.length + children.length > 0)
      settings.push({ name: '#text', text: node.text, origin });
    return { name: localName(node.name), origin, settings, children };
  }

  if (text === '') throw new ConfigError(originAt(0), 'not valid XML: the file is empty.');
  try {
    const document = xml.parseXml(text, { includeOffsets: true, preserveDocumentType: true });
    const type = document.children.find((child) => child instanceof xml.XmlDocumentType);
    if (type) throw new ConfigError(originAt(type.start), noDocumentType);
    return elementOf(document.root as XmlElement, 1);
  } catch (error) {
    // The parser is recursive, so thousands of nested elements overflow the stack before the depth can be checked.
    if (error instanceof RangeError) throw new ConfigError({ source: file.path, rank: file.rank }, tooDeep);
    if (!(error instanceof xml.XmlError)) throw error;
    const type = text.indexOf('<!DOCTYPE');
    if (type >= 0) throw new ConfigError(originAt(type), noDocumentType);
    // The rest of the parser's message quotes the line, which may hold a password.
    const problem = error.message.replace(/ \(line \d+, column \d+\)[^]*/, '');
    const offset = [...text].slice(0, error.pos).join('').length;
    const odd = oddCharacterAt(text, offset);
    throw new ConfigError(originAt(offset), `not valid XML: ${odd ?? problem}.`);
  }
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** Counts the numbers that are at most `limit`, by binary search. */
function countUpTo(sorted: readonly number[], limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? 0) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
