import type { LogEvent } from '../event/event.ts';
import { eventIdProperty } from '../event/event-id.ts';
import { serilogNameOf } from '../event/level.ts';
import { plainStyle, renderHole } from '../event/render.ts';
import { parseTemplate } from '../event/template.ts';
import type { Properties } from '../event/value.ts';
import { templateHash } from '../event/template-hash.ts';
import { ExpressionError, quoted } from './error.ts';
import { suggestion } from './suggestion.ts';
import type { Syntax } from './syntax.ts';
import type { Result } from './values.ts';

/**
 * The parts of an event that a filter reads. A field is read only if the expression uses it, and `properties` only if
 * the expression uses all of `@p`. `get` must not return inherited properties.
 */
export type ExpressionEvent = Pick<
  LogEvent,
  | 'timestamp'
  | 'level'
  | 'category'
  | 'template'
  | 'message'
  | 'properties'
  | 'error'
  | 'eventId'
  | 'eventName'
  | 'traceId'
  | 'spanId'
  | 'get'
> & {
  /** The `@i` of an event that was read from CLEF. */
  readonly eventType?: number | string;
};

export type Evaluator = (event: ExpressionEvent) => Result;

const fields: readonly (readonly [names: readonly string[], read: Evaluator])[] = [
  [['@t', '@Timestamp'], (event): Result => new Date(event.timestamp)],
  [['@l', '@Level'], (event): Result => serilogNameOf[event.level]],
  [['@m', '@Message'], (event): Result => event.message],
  [['@mt', '@MessageTemplate'], (event): Result => event.template],
  [['@x', '@Exception'], (event): Result => event.error],
  [['@tr', '@TraceId'], (event): Result => event.traceId],
  [['@sp', '@SpanId'], (event): Result => event.spanId],
  [['@i', '@EventType'], (event): Result => event.eventType ?? eventType(event.template)],
  [['@r', '@Renderings'], renderings],
  [['@p', '@Properties'], allProperties],
];

export function compileField({ name, range }: Syntax<'builtIn'>): Evaluator {
  const field = findField(name);
  if (field) return field[1];
  const advice = suggestion(
    name,
    fields.flatMap(([names]) => names),
  );
  throw new ExpressionError(`Unknown built-in ${quoted(name)}`, range, advice);
}

/** Returns whether a node is the built-in field with this short name, in any of its spellings. */
export function isField(syntax: Syntax, shortName: string): boolean {
  return syntax.kind === 'builtIn' && findField(syntax.name)?.[0][0] === shortName;
}

/** Returns whether a node reads the property of this name, and none of its members. */
export function isProperty(syntax: Syntax, name: string): boolean {
  if (syntax.kind !== 'path' || !isField(syntax.root, '@p')) return false;
  const [step, further] = syntax.steps;
  return !further && step?.kind === 'member' && step.name === name;
}

function findField(name: string): (typeof fields)[number] | undefined {
  return fields.find(([names]) => names.some((each) => each.toLowerCase() === name.toLowerCase()));
}

/**
 * Reads a property. As in CLEF output, the category is available as `SourceContext` and the event's ID as `EventId`,
 * unless the event has its own property of that name.
 */
export function readProperty(event: ExpressionEvent, name: string): Result {
  const own = event.get(name);
  if (own !== undefined) return own;
  if (name === 'SourceContext') return event.category === '' ? undefined : event.category;
  return name === 'EventId' ? eventIdProperty(event) : undefined;
}

function allProperties(event: ExpressionEvent): Properties {
  const all = { ...event.properties };
  for (const name of ['SourceContext', 'EventId']) {
    const value = readProperty(event, name);
    if (value !== undefined) all[name] = value;
  }
  return all;
}

function renderings(event: ExpressionEvent): Result {
  const rendered = parseTemplate(event.template).tokens.flatMap((token) =>
    typeof token === 'string' || token.format === undefined ? [] : renderHole(token, event.get(token.name), plainStyle),
  );
  return rendered.length === 0 ? undefined : rendered;
}

/** Returns the template's hash as a number. CLEF shows the same hash in hexadecimal as `@i`. */
function eventType(template: string): number {
  return Number.parseInt(templateHash(template), 16);
}
