import type { HttpReply, SendResult } from '../../delivery/destination.ts';
import { type DeliveryOptions, deliveryOptionSchemas, queuedSink } from '../../delivery/remote-sink.ts';
import type { EventRecord, LogEvent } from '../../event/event.ts';
import { recordOf } from '../../event/record-of.ts';
import {
  boolean,
  callback,
  checkOptions,
  either,
  object,
  oneOf,
  type Schema,
  text,
} from '../../pipeline/option-schema.ts';
import { describeError, report } from '../../pipeline/self-log.ts';
import type { Sink } from '../../pipeline/sink.ts';
import { protocolDestination } from '../http/protocol.ts';
import { endpointWithPath, endpointOf, type EndpointOptions, endpointOptionSchemas } from '../http/endpoint.ts';
import { ItemFailures } from '../http/item-failures.ts';
import { type BodyOptions, compressionSchema, requestTo, withBatchLimit } from '../http/request.ts';
import { withDescriptor } from '../sink-descriptor.ts';
import { withBaggage } from './baggage.ts';
import { ingestionOf, trustedRedirect } from './connection.ts';
import type { PropertyFormat } from './dimensions.ts';
import { envelopeOf } from './envelope.ts';
import { withOperationName } from './operation.ts';
import { convertedTelemetry, standardTelemetry, type TelemetryConverter } from './telemetry.ts';
import { resultOfTrack } from './track-reply.ts';

/** The options of {@link applicationInsightsSink}. */
export interface ApplicationInsightsSinkOptions extends DeliveryOptions, Omit<EndpointOptions, 'url'> {
  /** The resource's connection string. The default is the `APPLICATIONINSIGHTS_CONNECTION_STRING` variable. */
  readonly connectionString?: string;
  /**
   * Whether log events are sent as `traces` (the default), as custom `events`, or as whatever a function returns. An
   * event with an error is always sent as exception telemetry.
   */
  readonly converter?: 'traces' | 'events' | TelemetryConverter;
  /**
   * How a structured property is sent. With `json`, the default, it is one dimension that holds JSON. With `dotted`,
   * each value in it is a separate dimension, with a name such as `order.items.0.id`.
   */
  readonly propertyFormat?: PropertyFormat;
  /** Adds all baggage as properties, instead of only the keys that the configuration lists. The default is false. */
  readonly includeBaggage?: boolean;
  /** How to compress request bodies. The default is `none`. */
  readonly compression?: BodyOptions['compression'];
}

export const applicationInsightsSinkSchema: Schema = object({
  ...deliveryOptionSchemas,
  connectionString: text,
  converter: either(oneOf('traces', 'events'), callback),
  propertyFormat: oneOf('json', 'dotted'),
  includeBaggage: boolean,
  compression: compressionSchema,
  headers: endpointOptionSchemas.headers,
  ca: endpointOptionSchemas.ca,
  proxy: endpointOptionSchemas.proxy,
});

const factoryName = 'applicationInsightsSink';
/** The service accepts 64,000 items per request, and a converter may return several items for one event. */
const maxBatchEvents = 10_000;

/**
 * Creates a sink that sends events to Azure Application Insights through its REST API, with no Azure package. The trace
 * ID becomes the operation ID, and properties become custom dimensions.
 *
 * @example
 * ```ts
 * import { configure } from 'spanlog';
 * import { applicationInsightsSink } from 'spanlog/sinks';
 *
 * // The connection string comes from APPLICATIONINSIGHTS_CONNECTION_STRING.
 * configure({ sinks: [applicationInsightsSink({ propertyFormat: 'dotted' })] });
 * ```
 */
export function applicationInsightsSink(options: ApplicationInsightsSinkOptions = {}): Sink {
  checkOptions(applicationInsightsSinkSchema, options, [factoryName]);
  const { converter = 'traces', propertyFormat = 'json', includeBaggage, compression } = options;
  const { instrumentationKey, url } = ingestionOf(options.connectionString);
  const track = endpointWithPath(endpointOf({ ...options, url: url.href }, factoryName), '/v2.1/track');
  let endpoint = { ...track, secrets: [...track.secrets, instrumentationKey] };

  const standard = (event: EventRecord): string[] => {
    const telemetry = standardTelemetry(event, converter === 'events' ? 'event' : 'trace');
    return [envelopeOf(event, telemetry, instrumentationKey, propertyFormat)];
  };
  /** The envelopes that the user's converter produced for each queued event. */
  const converted = new WeakMap<EventRecord, readonly string[]>();
  const convert = (event: EventRecord, custom: TelemetryConverter): readonly string[] => {
    try {
      return convertedTelemetry(event, custom).map((item) =>
        envelopeOf(event, item, instrumentationKey, propertyFormat),
      );
    } catch (error) {
      report(
        `The converter of ${factoryName} failed, so the event is sent without it: ${describeError(error)}.`,
        factoryName,
      );
      return standard(event);
    }
  };
  const envelopesOf = (event: EventRecord): readonly string[] => {
    if (typeof converter !== 'function') return standard(event);
    // An event that was read from the spool is converted again. The converter did not skip it the first time, so it is
    // sent in the standard form if the converter skips it now.
    const result = converted.get(event) ?? convert(event, converter);
    const envelopes = result.length > 0 ? result : standard(event);
    converted.set(event, envelopes);
    return envelopes;
  };

  const itemFailures = new ItemFailures<EventRecord>();
  const destination = protocolDestination<EventRecord>(endpoint, {
    request: (batch) => requestTo(endpoint, `[${batch.flatMap(envelopesOf).join(',')}]`, { compression }),
    result(reply: HttpReply, batch: readonly EventRecord[]): SendResult<EventRecord> | undefined {
      const isRedirect = reply.status === 307 || reply.status === 308;
      const moved = isRedirect ? trustedRedirect(endpoint.url, reply.headers.location) : undefined;
      if (moved) {
        endpoint = { ...endpoint, url: moved };
        return { outcome: 'retry', reason: 'it keeps redirecting' };
      }
      return resultOfTrack(reply, batch, endpoint.secrets, { converted, itemFailures });
    },
  });
  const sink = queuedSink('applicationInsights', destination, withBatchLimit(options, 'maxEvents', maxBatchEvents));
  return withDescriptor('applicationInsights', options, {
    ...sink,
    write(logged: LogEvent): void {
      const named = withOperationName(recordOf(logged));
      const event = includeBaggage ? withBaggage(named) : named;
      if (typeof converter === 'function') {
        const envelopes = convert(event, converter);
        if (envelopes.length === 0) return;
        converted.set(event, envelopes);
      }
      sink.write(event);
    },
  });
}
