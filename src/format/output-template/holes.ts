import { type CapturedError, errorText } from '../../event/captured-error.ts';
import { compileDateFormat } from '../../event/date-format.ts';
import type { EventRecord } from '../../event/event.ts';
import { toJson } from '../../event/json.ts';
import { levels } from '../../event/level.ts';
import { plainStyle, type RenderStyle, renderValue } from '../../event/render.ts';
import { isStructure, type Value } from '../../event/value.ts';
import { escapeControls } from '../control-characters.ts';
import { inCase, levelName } from '../level-names.ts';
import { templateHash } from '../../event/template-hash.ts';
import { paint, type Theme } from '../theme.ts';
import { roleOf, themedMessage } from '../themed-message.ts';
import { joinedScopes } from './joined-scopes.ts';
import { propertyReader, remainingProperties } from './properties.ts';

/** Renders one part of an output template for an event. */
export type Part = (event: EventRecord) => string;

export interface HoleSettings {
  readonly theme: Theme;
  /**
   * Whether to escape control characters. It is false for text that goes into a JSON string, which is escaped later.
   */
  readonly escapes: boolean;
  /** The names of the properties that the output template's holes show. */
  readonly shown: readonly string[];
}

type HoleCompiler = (format: string | undefined, settings: HoleSettings) => Part;

const quotedStyle: RenderStyle = { literal: false, json: false };
const literalStyle: RenderStyle = { literal: true, json: false };

/** The holes that have a built-in meaning. Any other hole shows the property of that name. */
export const builtInHoles: ReadonlyMap<string, HoleCompiler> = new Map<string, HoleCompiler>([
  // The default formats are those of .NET's invariant culture for a DateTimeOffset and a DateTime.
  ['Timestamp', (format, { theme }): Part => timeHole(format ?? 'MM/dd/yyyy HH:mm:ss zzz', 'local', theme)],
  ['UtcTimestamp', (format, { theme }): Part => timeHole(format ?? 'MM/dd/yyyy HH:mm:ss', 'utc', theme)],
  ['Level', levelHole],
  ['Message', messageHole],
  ['NewLine', (): Part => () => '\n'],
  ['Exception', exceptionHole],
  ['Properties', propertiesHole],
  ['TraceId', (format, settings): Part => idHole('traceId', format, settings)],
  ['SpanId', (format, settings): Part => idHole('spanId', format, settings)],
]);

function escaper({ escapes }: HoleSettings, letterCase?: string): (text: string) => string {
  return (text) => (escapes ? escapeControls(inCase(text, letterCase)) : inCase(text, letterCase));
}

function timeHole(format: string, zone: 'local' | 'utc', theme: Theme): Part {
  const formatTime = compileDateFormat(format, zone);
  return (event) => paint(theme, 'secondary', formatTime(event.timestamp));
}

function levelHole(format: string | undefined, { theme }: HoleSettings): Part {
  const names = new Map(levels.map((level) => [level, paint(theme, level, levelName(level, format))]));
  return (event) => names.get(event.level) ?? '';
}

function messageHole(format: string | undefined, settings: HoleSettings): Part {
  const letters = format ?? '';
  const style = { literal: letters.includes('l'), json: letters.includes('j') };
  const escape = escaper(settings, /[uw]/.exec(letters)?.[0]);
  return (event) => themedMessage(event, settings.theme, style, escape);
}

function idHole(field: 'traceId' | 'spanId', format: string | undefined, settings: HoleSettings): Part {
  const escape = escaper(settings, format);
  return (event) => paint(settings.theme, 'secondary', escape(event[field] ?? ''));
}

function exceptionHole(format: string | undefined, settings: HoleSettings): Part {
  const escape = escaper(settings);
  const fullText = settings.escapes ? escapedStack : errorText;
  const isField = format === 'message' || format === 'type';
  const end = isField || format === 'text' ? '' : '\n';
  return ({ error }) =>
    error ? paint(settings.theme, 'errorText', isField ? escape(error[format]) : fullText(error)) + end : '';
}

/**
 * Returns the error's text with control characters escaped. Only the line that names the error's type starts in the
 * first column, so that no other line can be mistaken for an event.
 */
function escapedStack(error: CapturedError): string {
  const lines = errorText(error).split(/\r?\n/).map(escapeControls);
  const isHeading = (line: string): boolean => line.startsWith(error.type) || /^\w*Error\b/.test(line);
  return lines
    .map((line, index) => (line.startsWith('  ') || (index === 0 && isHeading(line)) ? line : `  ${line}`))
    .join('\n');
}

function propertiesHole(format: string | undefined, settings: HoleSettings): Part {
  const escape = escaper(settings);
  const render = (entries: [string, Value][]): string => {
    if (format?.includes('j')) return toJson(Object.fromEntries(entries));
    return `{ ${entries.map(([name, value]) => `${name}: ${renderValue(value, undefined, quotedStyle)}`).join(', ')} }`;
  };
  const textOf: Part =
    format === 'pairs' ? allPairs : (event): string => render(remainingProperties(event, settings.shown));
  return (event) => paint(settings.theme, 'secondary', escape(textOf(event)));
}

/** Renders like NLog's `all-event-properties`, which includes the message's properties but not the category. */
function allPairs({ properties }: EventRecord): string {
  const pairs = Object.entries(properties).map(
    ([name, value]) => `${name}=${renderValue(value, undefined, plainStyle)}`,
  );
  return pairs.join(', ');
}

export function propertyHole(name: string, format: string | undefined, settings: HoleSettings): Part {
  if (name === 'SourceContext' && format === 'short') return shortCategoryHole(settings);
  const scopes = name === 'Scope' && joinedScopes(format, escaper(settings));
  if (scopes) return (event) => paint(settings.theme, 'string', scopes(event));
  const read = name === 'EventId' && /^[dx]\d*$/i.test(format ?? '') ? eventNumberReader(format) : propertyReader(name);
  const isCase = format === 'u' || format === 'w';
  const escape = escaper(settings, format);
  return (event) => {
    const value = read(event);
    if (value === undefined) return '';
    // For a date, `u` means .NET's universal format instead of upper case.
    const text = renderValue(value, isCase && !(value instanceof Date) ? undefined : format, literalStyle);
    return paint(settings.theme, roleOf(value), escape(text));
  };
}

function shortCategoryHole(settings: HoleSettings): Part {
  const escape = escaper(settings);
  return ({ category }) =>
    paint(settings.theme, roleOf(category), escape(category.slice(category.lastIndexOf('.') + 1)));
}

/**
 * Returns a reader of the event's numeric ID. In a hexadecimal format such as `{EventId:x8}`, an event without an ID
 * shows its template's hash, as in Serilog's file logger for .NET.
 */
function eventNumberReader(format: string | undefined): (event: EventRecord) => Value | undefined {
  const read = propertyReader('EventId');
  const isHexadecimal = /^x/i.test(format ?? '');
  return (event) => {
    const value = read(event);
    const id = isStructure(value) ? value.Id : value;
    return id ?? (isHexadecimal ? Number.parseInt(templateHash(event.template), 16) : undefined);
  };
}
