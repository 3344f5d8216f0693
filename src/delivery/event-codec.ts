import type { EventRecord } from '../event/event.ts';
import { memoizeLast } from '../event/memoize.ts';
import type { Resource } from '../event/resource.ts';
import { eventMeter } from '../event/retained-bytes.ts';
import { runtime } from '../pipeline/runtime.ts';
import type { EncodedItem, ItemCodec } from './item-codec.ts';
import { decodeEvent, decodeHeader, encodeHeader, eventEncoder } from './spool/record.ts';
import { encodeValueWithClasses } from './value-encoding.ts';

const encodeEvent = eventEncoder(encodeValueWithClasses);
const encodeResource = memoizeLast((resource: Resource) => encodeHeader(resource, encodeValueWithClasses));
const decodeResource = memoizeLast((header: string): Resource => decodeHeader(header)?.resource ?? {});

/** An event is one line, as in the spool. A resource other than the process's own follows it, so that it is counted. */
function encode(event: EventRecord): EncodedItem {
  const { resource } = event;
  const text = encodeEvent(event);
  return resource === runtime.resource() ? { text, common: resource } : { text: text + encodeResource(resource) };
}

function decode({ text, common }: EncodedItem): EventRecord {
  const end = text.indexOf('\n') + 1;
  return decodeEvent(text.slice(0, end), (common as Resource | undefined) ?? decodeResource(text.slice(end)));
}

/** Returns the codec for one queue of events. */
export function eventCodec(): ItemCodec<EventRecord> {
  return { measure: eventMeter(), encoding: { encode, decode } };
}
