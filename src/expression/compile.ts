import { calculate } from './arithmetic.ts';
import { compileCall } from './calls.ts';
import { compileArray, compileObject } from './collections.ts';
import { compileComparison } from './comparisons.ts';
import { Compiler } from './compiler.ts';
import { compileField, type Evaluator, type ExpressionEvent } from './event-fields.ts';
import { resetSteps } from './limits.ts';
import { parse } from './parse.ts';
import { compilePath } from './paths.ts';
import { keepEventsOutsideRequests } from './request-exclusions.ts';
import type { Syntax } from './syntax.ts';

export { ExpressionError } from './error.ts';
export type { ExpressionEvent } from './event-fields.ts';

/**
 * Compiles a filter in the language of Serilog.Expressions. Throws `ExpressionError` if the text is invalid.
 *
 * The filter returns true only if the expression evaluates to `true`, and it never throws. If an event cannot be read
 * or takes too many steps, the filter calls `onError` and returns false. `onError` must not throw.
 */
export function compileFilter(text: string, onError?: (error: unknown) => void): (event: ExpressionEvent) => boolean {
  const evaluate = compileExpression(text);
  return (event) => {
    try {
      return evaluate(event) === true;
    } catch (error) {
      onError?.(error);
      return false;
    }
  };
}

/**
 * Compiles an expression into a function that returns its value. Unlike a filter, that function throws if an event
 * cannot be read or takes too many steps.
 */
export function compileExpression(text: string): Evaluator {
  resetSteps();
  const evaluate = new Compiler(translate).condition(keepEventsOutsideRequests(parse(text)));
  return (event) => {
    resetSteps();
    return evaluate(event);
  };
}

function translate(syntax: Syntax, compiler: Compiler): Evaluator {
  switch (syntax.kind) {
    case 'constant': {
      const { value } = syntax;
      return () => value;
    }
    case 'builtIn':
      return compileField(syntax);
    case 'path':
      return compilePath(syntax, compiler);
    case 'array':
      return compileArray(syntax, compiler);
    case 'object':
      return compileObject(syntax, compiler);
    case 'call':
      return compileCall(syntax, compiler);
    case 'comparison':
      return compiler.test(() => compileComparison(syntax, compiler));
    case 'isNull':
      return compiler.test(() => {
        const read = compiler.value(syntax.operand);
        return (event) => (read(event) == null) !== syntax.negated;
      });
    case 'not': {
      const read = compiler.condition(syntax.operand);
      return (event) => {
        const value = read(event);
        return value === undefined || (typeof value === 'boolean' ? !value : undefined);
      };
    }
    case 'and':
    case 'or': {
      const operands = syntax.operands.map((operand) => compiler.condition(operand));
      const shortCircuitValue = syntax.kind === 'or';
      return (event) => {
        for (const read of operands) if ((read(event) === true) === shortCircuitValue) return shortCircuitValue;
        return !shortCircuitValue;
      };
    }
    case 'arithmetic': {
      const first = compiler.value(syntax.first);
      const rest = syntax.rest.map(([operator, operand]) => ({ operator, read: compiler.value(operand) }));
      return (event) =>
        rest.reduce((total, { operator, read }) => calculate(operator, total, read(event)), first(event));
    }
    case 'conditional': {
      const branches = syntax.branches.map(([condition, result]) => ({
        holds: compiler.condition(condition),
        read: compiler.value(result),
      }));
      const otherwise = compiler.value(syntax.otherwise);
      return (event) => (branches.find(({ holds }) => holds(event) === true)?.read ?? otherwise)(event);
    }
  }
}
