import { oddCharacterAt } from './odd-characters.ts';
import { jsonParser } from './parsers.cjs';
import { ConfigError, type MapNode, type Node, type Origin } from './tree/node.ts';

type Parser = ReturnType<typeof jsonParser>;
type Syntax = ReturnType<Parser['parse']>['body'];

/** The deepest nesting that a JSON or XML configuration file may have. */
export const maxDepth: number = 64;

/**
 * Parses a JSON object, allowing comments and trailing commas. If a key is repeated, the last one wins. Throws a
 * `ConfigError` if the text is invalid.
 */
export function parseJson(text: string, file: { readonly path: string; readonly rank: number }): MapNode {
  const originAt = (line: number): Origin => ({ source: file.path, line, rank: file.rank });
  const convert = (syntax: Syntax): Node => {
    const origin = originAt(syntax.loc.start.line);
    if (syntax.type === 'Array')
      return { kind: 'list', items: syntax.elements.map(({ value }) => convert(value)), origin };
    if (syntax.type !== 'Object') return { kind: 'scalar', value: 'value' in syntax ? syntax.value : null, origin };
    const members = syntax.members.map(({ name, value }): [string, Node] => [
      name.type === 'String' ? name.value : name.name,
      // An error about a member should point at its key, which may be on the line above its opening brace.
      { ...convert(value), origin: originAt(name.loc.start.line) },
    ]);
    const entries = new Map(members);
    const replaced = members.filter(([key, node]) => entries.get(key) !== node);
    return { kind: 'map', entries, origin, ...(replaced.length > 0 && { replaced }) };
  };
  const root = convert(syntaxOf(text, originAt));
  if (root.kind !== 'map') throw new ConfigError(root.origin, 'The file must hold a JSON object: { ... }.');
  return root;
}

function syntaxOf(text: string, originAt: (line: number) => Origin): Syntax {
  const { parse, tokenize } = jsonParser();
  const notJson = (line: number, reason: string): ConfigError =>
    new ConfigError(originAt(line), `This is not valid JSON: ${reason}.`);
  try {
    const tokens = tokenize(text, { mode: 'jsonc' }).filter(({ type }) => !type.endsWith('Comment'));
    if (tokens.length === 0) throw notJson(1, 'the file is empty. For no settings, write {}');
    const open: number[] = [];
    for (const { type, loc } of tokens) {
      if (type === 'RBrace' || type === 'RBracket') open.pop();
      else if ((type === 'LBrace' || type === 'LBracket') && open.push(loc.start.line) > maxDepth)
        throw new ConfigError(originAt(loc.start.line), `The file is nested more than ${maxDepth} deep.`);
    }
    if (open.length > 0)
      throw notJson(tokens.at(-1)?.loc.end.line ?? 1, `it ends before the bracket on line ${open.at(-1)} is closed`);
    return parse(text, { mode: 'jsonc', allowTrailingCommas: true }).body;
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    // The parser's own message is not shown, because it may quote a secret that lacks its quotation marks.
    const { line = 1, column = 1, offset = 0 } = error as { line?: number; column?: number; offset?: number };
    throw notJson(line, `at column ${column}, ${adviceFor(text, offset)}`);
  }
}

/** Guesses the cause of a syntax error from the characters at its offset. */
function adviceFor(text: string, offset: number): string {
  const near = text.slice(Math.max(0, offset - 1), offset + 1);
  const odd = oddCharacterAt(text, offset);
  if (odd) return odd;
  if (near.includes('`')) return 'a Markdown code fence (```) must be taken out';
  if (near.includes('\\')) return 'a backslash in a string must be doubled';
  if (near.includes("'")) return 'keys and strings need straight double quotes';
  if (/^-?(NaN|Infinity|undefined|None|True|False)\b/.test(text.slice(offset, offset + 11)))
    return 'the only values without quotes are numbers, true, false and null';
  return 'look for a missing or surplus comma, colon, quote or bracket';
}
