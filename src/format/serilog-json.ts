import { errorText } from '../event/captured-error.ts';
import { compileDateFormat } from '../event/date-format.ts';
import type { EventRecord, LogEvent } from '../event/event.ts';
import { toJson } from '../event/json.ts';
import { serilogNameOf } from '../event/level.ts';
import { recordOf } from '../event/record-of.ts';
import { renderHole } from '../event/render.ts';
import type { Properties } from '../event/value.ts';
import { isoTime } from './iso-time.ts';
import { compileOutputTemplate } from './output-template/compile.ts';

/**
 * Returns the event's properties, plus those that .NET loggers add for the category, the event ID and the scopes. If a
 * name is in both, the event's own property wins.
 */
export function serilogProperties(event: LogEvent): Properties {
  const { category, eventId, eventName, scopes } = event;
  const identity = { ...(eventId !== undefined && { Id: eventId }), ...(eventName && { Name: eventName }) };
  return {
    ...(category !== '' && { SourceContext: category }),
    ...(Object.keys(identity).length > 0 && { EventId: identity }),
    ...(scopes.length > 0 && { Scope: scopes }),
    ...event.properties,
  };
}

/** Formats an event in the default JSON format of Serilog.Sinks.Http. */
export function formatSerilogJson(event: LogEvent): string {
  const { error, traceId, spanId } = event;
  return `${toJson({
    Timestamp: isoTime(event.timestamp),
    Level: serilogNameOf[event.level],
    MessageTemplate: event.template,
    RenderedMessage: event.message,
    ...(error && { Exception: errorText(error) }),
    ...(traceId && spanId && { TraceId: traceId, SpanId: spanId }),
    Properties: serilogProperties(event),
    ...renderingsOf(recordOf(event)),
  })}\n`;
}

/** Returns the format of Serilog's `JsonFormatter` with `renderMessage` on. Its time is local unless `utc` is true. */
export function jsonFormatterFormat(utc: boolean = false): (event: LogEvent) => string {
  const formatTime = compileDateFormat('o', utc ? 'utc' : 'local');
  const renderMessage = compileOutputTemplate('{Message}', {}, false);
  return (logged) => {
    const event = recordOf(logged);
    const { error, trace } = event;
    const properties = serilogProperties(event);
    return `${toJson({
      Timestamp: formatTime(event.timestamp),
      Level: serilogNameOf[event.level],
      MessageTemplate: event.template,
      RenderedMessage: renderMessage(event),
      ...(trace && { TraceId: trace.traceId, SpanId: trace.spanId }),
      ...(error && { Exception: errorText(error) }),
      ...(Object.keys(properties).length > 0 && { Properties: properties }),
      ...renderingsOf(event),
    })}\n`;
  };
}

/** Returns the `Renderings` member, which lists by name the text of each hole that has a format. */
function renderingsOf({ parsed, values }: EventRecord): Properties | undefined {
  let byName: Map<string, Properties[]> | undefined;
  for (const hole of parsed.tokens) {
    if (typeof hole === 'string' || hole.format === undefined) continue;
    const renderings = (byName ??= new Map<string, Properties[]>()).get(hole.name) ?? [];
    const text = renderHole(hole, values[hole.slot], { literal: true, json: false });
    renderings.push({ Format: hole.format, Rendering: text });
    byName.set(hole.name, renderings);
  }
  return byName && { Renderings: Object.fromEntries(byName) };
}
