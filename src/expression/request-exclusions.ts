import { isProperty } from './event-fields.ts';
import type { Syntax } from './syntax.ts';

/**
 * Makes a filter that rules some requests out, such as `RequestPath not like '/health%'`, keep the events outside any
 * request. A comparison with a missing property is undefined, which would drop them all. Only the filter itself and the
 * operands of its `and` and `or` are changed, so the result never matches fewer events than the original.
 */
export function keepEventsOutsideRequests(syntax: Syntax): Syntax {
  if (syntax.kind === 'and' || syntax.kind === 'or')
    return { ...syntax, operands: syntax.operands.map(keepEventsOutsideRequests) };
  if (syntax.kind !== 'comparison' || !(syntax.negated || syntax.operator === '<>')) return syntax;
  const { left, right, operator, range } = syntax;
  const operand = (operator === '<>' ? [left, right] : [left]).find(
    (side) => isProperty(side, 'RequestPath') || isProperty(side, 'RequestMethod'),
  );
  return operand
    ? { kind: 'or', operands: [{ kind: 'isNull', operand, negated: false, range }, syntax], range }
    : syntax;
}
