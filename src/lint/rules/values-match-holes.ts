import { parseTemplate } from '../../event/template.ts';
import { countPlaceholders, endsInLabel } from '../../event/template-printf.ts';
import { type LogCall, onLogCalls } from '../log-calls.ts';
import { fieldsOf, type Node, type Rule, type SourceCode, valueOf } from '../syntax.ts';
import { isPrimitiveOrArray } from '../value-kind.ts';

interface Mistake {
  readonly messageId: string;
  readonly node: Node;
  readonly data?: Record<string, string>;
}

export const valuesMatchHoles: Rule = {
  meta: {
    type: 'problem',
    docs: { description: 'Require one value for each hole of a template' },
    schema: [],
    messages: {
      tooFew: 'Too few values: pass one for {{hole}} and each hole after it, or double the braces to show them.',
      log: 'Too many values: add a {hole} to the template for each, or pass the rest last as one object of properties.',
      event: "Too many values: add a {hole} to the event's template for each. Only an Error may come before them.",
      scope: 'Too many values: add a {hole} to the template for each.',
      wrapped: 'Pass the value of {{hole}} itself, not an object around it. To log the object, write {{structured}}.',
    },
  },
  create: (context) =>
    onLogCalls(context, (call) => {
      const mistake = mistakeIn(call, context.sourceCode);
      if (mistake) context.report(mistake);
    }),
};

/** Applies the checks of src/event/template-mistakes.ts, as far as syntax alone allows. */
function mistakeIn(call: LogCall, source: SourceCode): Mistake | undefined {
  const { kind, text, values } = call;
  if (text === undefined || kind === 'definition') return undefined;
  if (call.node.arguments.some(({ type }) => type === 'SpreadElement')) return undefined;
  const { tokens, names, hints } = parseTemplate(text);
  const holes = tokens.filter((token) => typeof token !== 'string');
  // A log call whose text has no holes may be in the style of `console.log`.
  const mayBePrintf = kind === 'log' && names.length === 0;
  if (mayBePrintf && endsInLabel(text)) return undefined;
  const expected = mayBePrintf ? countPlaceholders(text) : names.length;
  const surplus = values.length - expected;
  const firstSurplus = values[expected];
  const isValid = surplus === 1 ? mayTakeOneMore(call, source) : surplus === 2 && mayTakeTwoMore(call, source);
  if (firstSurplus && !isValid) return { messageId: kind, node: firstSurplus };

  const holeValues = values.slice(kind === 'event' && surplus > 0 ? 1 : 0);
  for (const [slot, name] of names.entries()) {
    const node = holeValues[slot];
    const written = holes.find((hole) => hole.slot === slot)?.name ?? name;
    const data = { hole: `{${written}}`, structured: `{@${name}}` };
    if (!node) {
      // A hole without a value takes the leading object's field of its name, as in `log.info({ id }, 'Order {id}')`.
      const fields = fieldsOf(call.leading);
      if (fields?.has(name) || fields?.has(undefined)) continue;
      return { messageId: 'tooFew', node: call.template ?? call.node, data };
    }
    const keys = [...(fieldsOf(valueOf(node, source))?.keys() ?? [])];
    const allowed: readonly (string | undefined)[] = surplus < 0 ? names : [name];
    if (!hints[slot] && keys.includes(name) && keys.every((key) => allowed.includes(key))) {
      return { messageId: 'wrapped', node, data };
    }
  }
  return undefined;
}

/** Returns whether two extra arguments may be properties and then an error, which only a log call takes. */
function mayTakeTwoMore({ kind, values }: LogCall, source: SourceCode): boolean {
  const extra = values.slice(-2);
  const endsInLiteral = extra.slice(1).some((node) => valueOf(node, source).type === 'ObjectExpression');
  return kind === 'log' && !endsInLiteral && !extra.some((node) => isPrimitiveOrArray(node, source));
}

/**
 * Returns whether one extra argument is valid: properties or an error last in a log call, or an error first in a
 * defined event.
 */
function mayTakeOneMore({ kind, values }: LogCall, source: SourceCode): boolean {
  const candidate = values.at(kind === 'event' ? 0 : -1);
  if (kind === 'scope' || !candidate || isPrimitiveOrArray(candidate, source)) return false;
  const fields = kind === 'event' ? fieldsOf(candidate) : undefined;
  return !fields || fields.has('message') || fields.has(undefined);
}
