import { lastName, type Node, type SourceCode, valueOf, type Variable, variableOf } from './syntax.ts';

/** Returns whether an expression is a caught error, or has a name that errors have. */
export function isNamedAsError(node: Node, source: SourceCode): boolean {
  return (
    isCaught(variableOf(valueOf(node, source), source)) ||
    /^ex?$|(err|error|exception|cause)$/i.test(lastName(node) ?? '')
  );
}

/** Returns whether a variable is bound by a `catch` clause, a rejection handler or an `error` event handler. */
export function isCaught(variable: Variable | undefined): variable is Variable {
  const definition = variable?.defs[0];
  if (definition?.type === 'CatchClause') return true;
  if (definition?.type !== 'Parameter') return false;
  const handler = definition.node;
  const call = handler.parent;
  if (call.type !== 'CallExpression' || (handler.params[0]?.range[1] ?? 0) < definition.name.range[1]) return false;
  const [first, second] = call.arguments;
  switch (lastName(call.callee)) {
    case 'catch':
      return first === handler;
    case 'then':
      return second === handler;
    case 'on':
    case 'once':
      return first?.type === 'Literal' && first.value === 'error';
    default:
      return false;
  }
}
