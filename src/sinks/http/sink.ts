import { type DeliveryOptions, deliveryOptionSchemas, queuedSink } from '../../delivery/remote-sink.ts';
import type { EventRecord } from '../../event/event.ts';
import { jsonString } from '../../event/json.ts';
import { formatSerilogJson } from '../../format/serilog-json.ts';
import { checkOptions, object, oneOf, type Schema } from '../../pipeline/option-schema.ts';
import type { Sink } from '../../pipeline/sink.ts';
import { type Formatter, layoutOf, type LayoutOptions, layoutOptionSchemas } from '../layout.ts';
import { withDescriptor } from '../sink-descriptor.ts';
import { destinationAt } from './destination.ts';
import { endpointOf, type EndpointOptions, endpointOptionSchemas } from './endpoint.ts';
import { type BodyOptions, compressionSchema } from './request.ts';

/** The options of `httpSink`. */
export interface HttpSinkOptions extends DeliveryOptions, EndpointOptions, Omit<LayoutOptions, 'format'> {
  /** The format of each event. The default is CLEF, and `serilog` is the format that Serilog.Sinks.Http posts. */
  readonly format?: LayoutOptions['format'];
  /**
   * Whether a request holds a JSON `array` of events (the default), one event on each of its `lines`, or a `single`
   * event.
   */
  readonly batchFormat?: 'array' | 'lines' | 'single';
  /** The HTTP method. The default is `POST`. */
  readonly method?: 'POST' | 'PUT' | 'PATCH';
  /** How the request body is compressed. The default is `none`. */
  readonly compression?: BodyOptions['compression'];
}

export const httpSinkSchema: Schema = object(
  {
    ...deliveryOptionSchemas,
    ...endpointOptionSchemas,
    ...layoutOptionSchemas,
    batchFormat: oneOf('array', 'lines', 'single'),
    method: oneOf('POST', 'PUT', 'PATCH'),
    compression: compressionSchema,
  },
  'url',
);

/**
 * Returns a sink that posts batches of events, as JSON by default, to any web service.
 *
 * @example
 * ```ts
 * import { configure } from 'spanlog';
 * import { httpSink } from 'spanlog/sinks';
 *
 * configure({ sinks: [httpSink({ url: 'https://logs.example.com/ingest', batchFormat: 'lines' })] });
 * ```
 */
export function httpSink(options: HttpSinkOptions): Sink {
  checkOptions(httpSinkSchema, options, ['httpSink']);
  const { format = 'clef', batchFormat = 'array', method, compression } = options;
  const layout = format === 'serilog' ? formatSerilogJson : format;
  const line = layoutOf({ ...options, format: layout, theme: 'none' }, false);
  const kind = kindOf(options);
  const json: Formatter = (event) => {
    const text = line(event).slice(0, -1);
    return kind === 'json' || (kind === 'either' && isJsonObject(text)) ? text : jsonString(text);
  };
  const linesType = kind === 'text' ? 'text/plain; charset=utf-8' : 'application/x-ndjson';
  const destination = destinationAt<EventRecord>(endpointOf(options, 'httpSink'), {
    method,
    compression,
    contentType: batchFormat === 'lines' ? linesType : 'application/json',
    body(batch: readonly EventRecord[]): string {
      if (batchFormat === 'lines') return batch.map((event) => line(event)).join('');
      const members = batch.map((event) => json(event)).join(',');
      return batchFormat === 'single' ? members : `[${members}]`;
    },
  });
  const fit = batchFormat === 'single' ? (): number => 1 : undefined;
  return withDescriptor('http', options, queuedSink('http', { ...destination, fit }, options));
}

function kindOf({ format, outputTemplate }: HttpSinkOptions): 'json' | 'text' | 'either' {
  if (outputTemplate || format === 'pretty' || format === 'simple' || format === 'systemd') return 'text';
  return typeof format === 'function' ? 'either' : 'json';
}

function isJsonObject(text: string): boolean {
  try {
    return /^\s*[{[]/.test(text) && typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}
