import { errorText } from '../event/captured-error.ts';
import { type EventRecord, type LogEvent, ownProperty, renderScopes } from '../event/event.ts';
import { recordOf } from '../event/record-of.ts';
import { flattenString, jsonString, toJson } from '../event/json.ts';
import { type Level, levels, serilogNameOf } from '../event/level.ts';
import { memoizeByObject, memoizeByString } from '../event/memoize.ts';
import { plainStyle, renderHole } from '../event/render.ts';
import { memoizeByProperties, type SharedProperties } from '../event/shared-properties.ts';
import type { Hole, Template } from '../event/template.ts';
import { isoTime } from './iso-time.ts';
import { templateHash } from '../event/template-hash.ts';

/** Returns `,"name":`. A leading `@` is doubled, so that the name cannot be mistaken for one of CLEF's own fields. */
const member = memoizeByString((name) => flattenString(`,${jsonString(name.startsWith('@') ? `@${name}` : name)}:`));

const levelMembers = Object.fromEntries(
  levels.map((level) => [level, level === 'info' ? '' : `,"@l":"${serilogNameOf[level]}"`]),
) as Record<Level, string>;

const categoryMember = memoizeByString((category) =>
  category === '' ? '' : flattenString(`,"SourceContext":${jsonString(category)}`),
);

const templateParts = memoizeByObject((template: Template) => ({
  text: flattenString(`","@mt":${jsonString(template.text)}`),
  members: template.names.map(member),
  formatted: template.tokens.flatMap((token): Hole[] =>
    typeof token !== 'string' && token.format !== undefined ? [{ ...token, alignment: undefined }] : [],
  ),
}));

const sharedMembers = memoizeByProperties((shared: SharedProperties) => {
  let json = '';
  for (const [name, value] of shared.entries) json += member(name) + toJson(value);
  return flattenString(json);
});

const scopeMember = memoizeByProperties((shared: SharedProperties) => `,"Scope":${toJson(renderScopes(shared))}`);

/** Formats an event as one line of the Compact Log Event Format (CLEF), with its template in `@mt`. */
export function formatClef(logged: LogEvent): string {
  const event = recordOf(logged);
  const { text, members, formatted } = templateParts(event.parsed);
  let line = `{"@t":"${isoTime(event.timestamp)}${text}`;
  if (formatted.length > 0) {
    const rendered = formatted.map((hole) => renderHole(hole, event.values[hole.slot], plainStyle));
    line += `,"@r":${toJson(rendered)}`;
  }
  return line + commonMembers(event, members);
}

/** Formats an event as one line of rendered CLEF, with its message in `@m` and its template's hash in `@i`. */
export function formatRenderedClef(logged: LogEvent): string {
  const event = recordOf(logged);
  const start = `{"@t":"${isoTime(event.timestamp)}","@m":${jsonString(event.message)}`;
  return `${start},"@i":"${templateHash(event.template)}"${commonMembers(event, templateParts(event.parsed).members)}`;
}

/**
 * Returns the rest of the line, which is the same in both variants of CLEF. If the event has a property named
 * `SourceContext`, `EventId` or `Scope`, that property replaces the member that Spanlog would add.
 */
function commonMembers(event: EventRecord, members: readonly string[]): string {
  const { names, values, shared, error, trace, identity } = event;
  let json = levelMembers[event.level];
  if (error) json += `,"@x":${jsonString(errorText(error))}`;
  if (trace) json += `,"@tr":"${trace.traceId}","@sp":"${trace.spanId}"`;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value !== undefined) json += (members[index] ?? member(names[index] ?? '')) + toJson(value);
  }
  json += sharedMembers(shared);
  if (ownProperty(event, 'SourceContext') === undefined) json += categoryMember(event.category);
  if (identity && ownProperty(event, 'EventId') === undefined) {
    json += `,"EventId":${JSON.stringify({ Id: identity.id, Name: identity.name })}`;
  }
  if (shared.labels.length > 0 && ownProperty(event, 'Scope') === undefined) json += scopeMember(shared);
  return `${json}}\n`;
}
