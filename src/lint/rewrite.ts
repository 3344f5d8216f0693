import type { TSESLint } from '@typescript-eslint/utils';
import { escapeBraces, parseTemplate } from '../event/template.ts';
import { countPlaceholders, endsInLabel } from '../event/template-printf.ts';
import { distinctName } from '../event/value.ts';
import { isNamedAsError } from './caught-error.ts';
import { holeNameOf } from './hole-name.ts';
import type { LogCall } from './log-calls.ts';
import { fieldsOf, lastName, type Node, type SourceCode, valueOf } from './syntax.ts';
import { partsOf } from './text-parts.ts';
import { isPrimitiveOrArray, isPure } from './value-kind.ts';

/** Replaces each expression while the template is parsed. It is not a letter, so it cannot be part of a hole's name. */
const placeholder = '\uE000';

/**
 * Returns a fix that turns the expressions in a call's template into holes and values, or `undefined` if the fix could
 * change what the call does.
 */
export function rewriteOf(call: LogCall, source: SourceCode): TSESLint.RuleFix | undefined {
  const { template, values } = call;
  const parts = template && partsOf(template);
  if (!template || !parts || call.kind === 'definition') return undefined;
  const expressions = parts.filter((part) => typeof part !== 'string');
  if (parts.some((part) => typeof part === 'string' && part.includes(placeholder))) return undefined;
  if ([...expressions, ...values].some(({ type }) => type === 'SpreadElement')) return undefined;
  if (expressions.some((expression) => mayContainHoles(expression, source))) return undefined;
  if (mayMutateEarlier(expressions, source)) return undefined;

  const { tokens, names } = parseTemplate(
    parts.map((part) => (typeof part === 'string' ? part : placeholder)).join(''),
  );
  // Placeholders are formatted only while the text has no holes.
  const hasPlaceholders = parts.some((part) => typeof part === 'string' && countPlaceholders(part) > 0);
  if (names.length === 0 && values.length > 0 && hasPlaceholders) return undefined;
  // In a call without values, text that looks like a hole is rendered as written, so the fix must escape it.
  const holes = values.length === 0 && !fieldsOf(call.leading) ? 0 : names.length;
  const [extra, ...surplus] = values.slice(holes);
  if (values.length < holes || surplus.length > 0 || (extra && isPrimitiveOrArray(extra, source))) return undefined;

  // After a label, a value is printed, but only while the text has no holes.
  const ending = parts.at(-1);
  const isLabelled = names.length === 0 && typeof ending === 'string' && endsInLabel(ending);
  if (extra && isLabelled && !fieldsOf(extra) && !isNamedAsError(extra, source)) return undefined;

  if (extra && !fieldsOf(extra) && expressions.some(isNamedAsTemplate)) return undefined;

  const properties = new Map([...(fieldsOf(call.leading) ?? []), ...(fieldsOf(extra && valueOf(extra, source)) ?? [])]);
  const taken = new Set(names.slice(0, holes));
  const pending = [...expressions];
  const ordered: Node[] = [];
  function nextHole(): string {
    const expression = pending.shift() as Node;
    const isOtherProperty = (name: string): boolean =>
      properties.has(name) && source.getText(properties.get(name)) !== source.getText(expression);
    const name = distinctName(holeNameOf(expression), (other) => taken.has(other) || isOtherProperty(other));
    taken.add(name);
    ordered.push(expression);
    return `{${name}}`;
  }

  let text = '';
  for (const token of tokens) {
    if (typeof token === 'string' || holes === 0) {
      const written = typeof token === 'string' ? token : token.text;
      // If a value follows, `{${name}}` may be a hole with a computed name.
      if (extra && !fieldsOf(extra) && /\{[@$]?[\w.]*\uE000/.test(written)) return undefined;
      text += escapeBraces(written).replaceAll(placeholder, nextHole);
    } else {
      if (token.text.includes(placeholder) || /^\d/.test(token.name)) return undefined;
      text += token.text;
      ordered.push(values[token.slot] as Node);
    }
  }
  const isReordered = expressions.some((expression, index) => ordered[index] !== expression);
  if (isReordered && !ordered.every((value) => isPure(value, source))) return undefined;

  const replaced = [template, ...values.slice(0, holes)];
  const range = [template.range[0], (replaced.at(-1) as Node).range[1]] as const;
  const hasComment = source.getCommentsInside(call.node).some(({ range: [at] }) => at > range[0] && at < range[1]);
  if (hasComment || replaced.some((argument) => isInParentheses(argument, call, source))) return undefined;
  const written = ordered.map((value) =>
    value.type === 'SequenceExpression' ? `(${source.getText(value)})` : source.getText(value),
  );
  return { range, text: [quoted(text, source), ...written].join(', ') };
}

/** Returns whether an expression may contain holes, as in `(isNew ? 'Made {id}' : 'Found {id}') + suffix`. */
function mayContainHoles(expression: Node, source: SourceCode): boolean {
  return source
    .getTokens(valueOf(expression, source))
    .some(({ type, value }) => (type === 'String' || type === 'Template') && /(?<!\$)\{[@$]?\w/.test(value));
}

/**
 * Returns whether an expression is named like a template. In `log.info(TEMPLATE + '!', id)`, the value may belong to a
 * hole that the rule cannot see.
 */
function isNamedAsTemplate(expression: Node): boolean {
  return /^[A-Z][A-Z\d_]+$|([tT]emplate|[fF]ormat)$/.test(lastName(expression) ?? '');
}

/**
 * Returns whether an expression may mutate an earlier one. In `${list} ${list.pop()}`, the list is converted to text
 * before it changes. Passed as a value, it would be read after the change.
 */
function mayMutateEarlier(expressions: readonly Node[], source: SourceCode): boolean {
  const tokenText = (node: Node): string =>
    ` ${source
      .getTokens(node)
      .map(({ value }) => value)
      .join(' ')} `;
  return expressions.some(
    (later, index) =>
      !isPure(later, source) &&
      expressions
        .slice(0, index)
        .some((earlier) => isPure(earlier, source) && tokenText(later).includes(tokenText(earlier))),
  );
}

function isInParentheses(argument: Node, call: LogCall, source: SourceCode): boolean {
  const next = source.getTokenAfter(argument);
  return next?.value === ')' && next !== source.getLastToken(call.node);
}

/** Returns a string literal in the quote style of the file's first string. */
function quoted(text: string, source: SourceCode): string {
  const json = JSON.stringify(text);
  if (source.ast.tokens.find(({ type }) => type === 'String')?.value.startsWith('"')) return json;
  return `'${json.slice(1, -1).replace(/\\.|'/g, (found) => (found === "'" ? "\\'" : found === '\\"' ? '"' : found))}'`;
}
