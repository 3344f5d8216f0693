import { type DeliveryOptions, deliveryOptionSchemas, queuedSink } from '../../delivery/remote-sink.ts';
import { checkOptions, object, OptionError, type Schema, text, wholeNumber } from '../../pipeline/option-schema.ts';
import type { Sink } from '../../pipeline/sink.ts';
import { type CertificateAuthority, certificateAuthoritySchema } from '../certificate-authority.ts';
import { datedName } from '../http/dated-name.ts';
import { protocolDestination } from '../http/protocol.ts';
import { endpointOf, isHeader } from '../http/endpoint.ts';
import { type ProxyOptions, proxySchema } from '../http/proxy-option.ts';
import { withBatchLimit } from '../http/request.ts';
import { layoutOf, type LayoutOptions, layoutOptionSchemas } from '../layout.ts';
import { withDescriptor } from '../sink-descriptor.ts';
import { storageAccountOf } from './account.ts';
import { appender, maxBlockBytes } from './appender.ts';
import { Container } from './container.ts';
import { BlobRetention } from './retention.ts';

/** The options of {@link azureBlobSink}. */
export interface AzureBlobSinkOptions extends DeliveryOptions, LayoutOptions, ProxyOptions {
  /**
   * A connection string with an `AccountKey` or a `SharedAccessSignature`, the signed URL of an account or a container,
   * or `UseDevelopmentStorage=true` for an emulator.
   */
  readonly connectionString: string;
  /** The container, which is created if it is missing. The default is that of a signed URL, or else `logs`. */
  readonly container?: string;
  /**
   * The blob's name. `{yyyy}`, `{MM}`, `{dd}`, `{HH}` and `{mm}` are replaced with the event's time, in UTC unless
   * `utc` is false. The default is `log-{yyyy}-{MM}-{dd}.txt`.
   */
  readonly blobName?: string;
  /** Starts a new blob when the current one has reached this many bytes. By default there is no size limit. */
  readonly maxBytes?: number;
  /**
   * How many old blobs to keep, not counting the one that is being written. Older append blobs whose names fit
   * `blobName` are deleted. By default all are kept.
   */
  readonly keep?: number;
  /** The content type of new blobs. The default is `text/plain; charset=utf-8`. */
  readonly contentType?: string;
  /** The certificate authorities to trust instead of Node's defaults, as PEM data or the path of a PEM file. */
  readonly ca?: CertificateAuthority;
}

export const azureBlobSinkSchema: Schema = object(
  {
    ...deliveryOptionSchemas,
    ...layoutOptionSchemas,
    connectionString: text,
    container: text,
    blobName: text,
    maxBytes: wholeNumber(1),
    keep: wholeNumber(0),
    contentType: text,
    ca: certificateAuthoritySchema,
    proxy: proxySchema,
  },
  'connectionString',
);

const factoryName = 'azureBlobSink';

/**
 * Creates a sink that writes events to append blobs in Azure Storage, as CLEF by default. It uses the REST API, with no
 * Azure package. Several processes may share a blob. Old blobs are deleted only if `keep` is set.
 *
 * @example
 * ```ts
 * import { configure } from 'spanlog';
 * import { azureBlobSink } from 'spanlog/sinks';
 *
 * const sink = azureBlobSink({
 *   connectionString: process.env.STORAGE_CONNECTION_STRING ?? 'UseDevelopmentStorage=true',
 *   blobName: 'shop/{yyyy}-{MM}-{dd}.clef',
 * });
 * configure({ sinks: [sink] });
 * ```
 */
export function azureBlobSink(options: AzureBlobSinkOptions): Sink {
  checkOptions(azureBlobSinkSchema, options, [factoryName]);
  const { maxBytes = Infinity, keep, utc = true, contentType = 'text/plain; charset=utf-8', ca, proxy } = options;
  if (!isHeader('content-type', contentType))
    throw new OptionError([factoryName, 'contentType'], 'is not a media type.');
  const { url, sharedKey, container: signedContainer } = storageAccountOf(options.connectionString);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${containerName(options.container ?? signedContainer ?? 'logs')}`;
  const endpoint = endpointOf({ url: url.href, ca, proxy }, factoryName);

  const line = layoutOf({ ...options, theme: 'none' }, false);
  const blobName = (options.blobName ?? 'log-{yyyy}-{MM}-{dd}.txt').replaceAll('\\', '/').replace(/^\//, '');
  const nameAt = blobNamer(blobName, utc);
  const container = new Container(endpoint, sharedKey);
  const retention = keep === undefined ? undefined : new BlobRetention(container, blobName, keep);
  const settings = { nameAt, line, contentType: contentType.trim(), maxBytes, retention };
  const destination = {
    ...protocolDestination(endpoint, appender(container, settings)),
    remedy: 'Check the connection string, and that it may create the container and its blobs.',
  };
  const sink = queuedSink('azureBlob', destination, withBatchLimit(options, 'maxBytes', maxBlockBytes / 2));
  return withDescriptor('azureBlob', options, sink);
}

function containerName(name: string): string {
  if (/^(?=.{3,63}$)[a-z\d]+(-[a-z\d]+)*$/.test(name)) return name;
  throw new OptionError(
    [factoryName, 'container'],
    'must be 3 to 63 lower-case letters and digits, with single hyphens inside.',
  );
}

function blobNamer(blobName: string, utc: boolean): (time: number) => string {
  const nameAt = datedName(blobName, utc ? 'utc' : 'local', [factoryName, 'blobName']);
  const sample = nameAt(0);
  // Azure allows 1,024 characters, and a number may be appended. A segment such as `..` would escape the container.
  if (sample.length > 1000 || /(^|\/)\.*(\/|$)|[\p{Cc}\p{Cs}]/u.test(sample)) {
    const rule = 'must have 1 to 1,000 characters, no control character, and no segment that is empty or only dots.';
    throw new OptionError([factoryName, 'blobName'], rule);
  }
  return nameAt;
}
