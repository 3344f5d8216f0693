import { levelSpellings, parseLevel, severityOf } from '../event/level.ts';
import { isList, isStructure } from '../event/value.ts';
import type { Compiler } from './compiler.ts';
import { ExpressionError, quoted } from './error.ts';
import { type Evaluator, isField, isProperty } from './event-fields.ts';
import { compileLike, patternOf } from './patterns.ts';
import { suggestion } from './suggestion.ts';
import type { ComparisonOperator, Syntax } from './syntax.ts';
import { areEqual, elementAt, order, type Result, textOf, timeOf } from './values.ts';

export function compileComparison(syntax: Syntax<'comparison'>, compiler: Compiler): Evaluator {
  const { operator, negated, ignoreCase } = syntax;
  if (operator === 'like') {
    const subject = compiler.value(syntax.left);
    const matches = compileLike(patternOf(syntax.right), ignoreCase);
    return (event) => {
      const text = textOf(subject(event));
      return text === undefined ? undefined : matches(text) !== negated;
    };
  }
  const left = compileOperand(syntax.left, syntax.right, compiler);
  const right = compileOperand(syntax.right, syntax.left, compiler);
  return (event) => {
    const holds = compare(operator, left(event), right(event), ignoreCase);
    return holds === undefined ? undefined : holds !== negated;
  };
}

function compare(operator: ComparisonOperator, left: Result, right: Result, ignoreCase: boolean): boolean | undefined {
  if (left === undefined || right === undefined) return undefined;
  if (operator === '=') return areEqual(left, right, ignoreCase);
  if (operator === '<>') return !areEqual(left, right, ignoreCase);
  if (operator === 'in') return isList(right) ? right.some((item) => areEqual(left, item, ignoreCase)) : undefined;
  const sign = order(left, right);
  if (Number.isNaN(sign)) return undefined;
  if (operator === '<') return sign < 0;
  if (operator === '>') return sign > 0;
  return operator === '<=' ? sign <= 0 : sign >= 0;
}

/**
 * Compiles one side of a comparison, converted to suit the other side. Text is a level when compared with `@l` and a
 * time when compared with `@t`. `EventId` means `EventId.Id` when compared with a number.
 */
function compileOperand(operand: Syntax, other: Syntax, compiler: Compiler): Evaluator {
  if (isField(operand, '@l')) return (event) => severityOf[event.level];
  if (isField(other, '@l')) return compileConverted(operand, compiler, asSeverity, checkLevel);
  if (isField(other, '@t')) return compileConverted(operand, compiler, asTime, checkTime);
  const read = compiler.value(operand);
  if (!isProperty(operand, 'EventId') || !literalsOf(other).some(({ value }) => typeof value === 'number')) return read;
  return (event) => {
    const identity = read(event);
    return isStructure(identity) ? elementAt(identity, 'Id') : identity;
  };
}

function compileConverted(
  operand: Syntax,
  compiler: Compiler,
  convert: (value: Result) => Result,
  check: (text: string, literal: Syntax) => void,
): Evaluator {
  const literals = literalsOf(operand);
  for (const literal of literals) if (typeof literal.value === 'string') check(literal.value, literal);
  const convertAll = (value: Result): Result =>
    isList(value) ? value.map((item) => convert(item) ?? null) : convert(value);
  if (operand.kind === 'constant' || (operand.kind === 'array' && isAllLiterals(operand))) {
    const value = convertAll(operand.kind === 'constant' ? operand.value : literals.map((literal) => literal.value));
    return () => value;
  }
  const read = compiler.value(operand);
  return (event) => convertAll(read(event));
}

/** Returns whether an array has only constant items, so that it can be built once. */
export function isAllLiterals(array: Syntax<'array'>): boolean {
  return array.items.every(({ value, spread }) => value.kind === 'constant' && !spread);
}

/** Returns the node itself if it is a constant, or the constant items if it is an array. */
export function literalsOf(syntax: Syntax): Syntax<'constant'>[] {
  const candidates = syntax.kind === 'array' ? syntax.items.map((item) => item.value) : [syntax];
  return candidates.filter((candidate) => candidate.kind === 'constant');
}

function asSeverity(value: Result): Result {
  const level = parseLevel(value);
  return level ? severityOf[level] : value;
}

function asTime(value: Result): Result {
  const time = timeOf(value);
  return Number.isNaN(time) ? value : new Date(time);
}

function checkLevel(text: string, { range }: Syntax): void {
  if (!parseLevel(text))
    throw new ExpressionError(`Unknown level ${quoted(text)}`, range, suggestion(text, levelSpellings));
}

function checkTime(text: string, { range }: Syntax): void {
  if (!Number.isNaN(timeOf(text))) return;
  throw new ExpressionError(
    `Invalid time ${quoted(text)}`,
    range,
    "Write '2025-05-15' or '2025-05-15T13:12:11+10:00'.",
  );
}
