import type { HttpReply, HttpRequest, SendResult } from '../../delivery/destination.ts';
import type { EventRecord } from '../../event/event.ts';
import type { SendRequest, RequestProtocol } from '../http/protocol.ts';
import { isWebPage, quote, resultOfReply, webPageResult } from '../http/replies.ts';
import { bodyWithin } from '../http/request.ts';
import type { Formatter } from '../layout.ts';
import { BlobSeries } from './blob-series.ts';
import type { Container } from './container.ts';
import type { BlobRetention } from './retention.ts';

export interface AppendSettings {
  readonly nameAt: (time: number) => string;
  readonly line: Formatter;
  readonly contentType: string;
  readonly maxBytes: number;
  readonly retention: BlobRetention | undefined;
}

type Batch = readonly EventRecord[];

export const maxBlockBytes: number = 4 * 1024 * 1024;
const maxSeries = 16;
/** The error codes which mean that a blob will never accept another block. */
const closedCodes = /^(BlockCountExceedsLimit|InvalidBlobType|BlobIsSealed|BlobArchived)$/;

/** Returns a protocol that appends each batch as one block, to the blob that is named after its events' time. */
export function appender(container: Container, settings: AppendSettings): RequestProtocol<EventRecord> {
  const { nameAt, line, contentType, maxBytes, retention } = settings;
  /** The series for each dated blob name. The oldest entry is evicted when there are more than `maxSeries`. */
  const seriesByName = new Map<string, BlobSeries>();
  /** The blob that each batch was last sent to, and the size of its block. */
  const blocks = new WeakMap<Batch, { readonly name: string; readonly bytes: number }>();

  const seriesOf = (batch: Batch): BlobSeries => {
    const name = nameAt(batch[0]?.timestamp ?? Date.now());
    const series = seriesByName.get(name) ?? new BlobSeries(name, maxBytes);
    seriesByName.set(name, series);
    if (seriesByName.size > maxSeries) seriesByName.delete(seriesByName.keys().next().value as string);
    return series;
  };

  /**
   * Creates the current blob, or reads its size if it exists. A shared access signature may permit only appending, so
   * the append is still worth trying if these requests are denied.
   */
  const findOrCreate = async (series: BlobSeries, send: SendRequest): Promise<HttpReply> => {
    const { name } = series;
    let reply = await send(container.createBlob(name, contentType));
    if (reply.status === 404) {
      reply = await send(container.create());
      if (reply.status < 500) reply = await send(container.createBlob(name, contentType));
    }
    if (reply.status < 300) series.recordSize(name, 0, 0);
    if (reply.status < 300 || reply.status >= 500) return reply;
    const { status, headers } = (reply = await send(container.describeBlob(name)));
    if (status !== 200) return reply;
    if ((headers['x-ms-blob-type'] ?? 'AppendBlob') !== 'AppendBlob') series.advancePast(name);
    else series.recordSize(name, Number(headers['x-ms-blob-committed-block-count']), Number(headers['content-length']));
    return reply;
  };

  return {
    fit(batch: Batch): number {
      const name = nameAt(batch[0]?.timestamp ?? 0);
      const other = batch.findIndex(({ timestamp }) => nameAt(timestamp) !== name);
      return other < 0 ? batch.length : other;
    },

    async prepare(batch: Batch, send: SendRequest): Promise<SendResult<never> | undefined> {
      const series = seriesOf(batch);
      for (let tried: string | undefined; !series.exists && series.name !== tried;) {
        tried = series.name;
        const result = resultOfReply(await findOrCreate(series, send), []);
        if (result.outcome === 'retry') return result;
      }
      // A late event may go to the blob of an earlier period, which must not push out the blob that is in use.
      const isLatest = nameAt(batch[0]?.timestamp ?? 0) === nameAt(Date.now());
      if (series.exists && isLatest) await retention?.apply(series.name, send);
      return undefined;
    },

    request(batch: Batch): HttpRequest {
      const { name, exists } = seriesOf(batch);
      const block = bodyWithin(batch.map((event) => line(event)).join(''), maxBlockBytes);
      blocks.set(batch, { name, bytes: block.length });
      const before = exists ? [] : [container.create(), container.createBlob(name, contentType)];
      return { ...container.append(name, block), before };
    },

    result(reply: HttpReply, batch: Batch): SendResult<never> {
      const { status, headers } = reply;
      const series = seriesOf(batch);
      const { name = '', bytes = 0 } = blocks.get(batch) ?? {};
      if (status < 300) {
        if (isWebPage(reply)) return webPageResult(status);
        const size = Number(headers['x-ms-blob-append-offset']) + bytes;
        series.recordSize(name, Number(headers['x-ms-blob-committed-block-count']), size);
        return { outcome: 'delivered' };
      }
      const code = errorCodeOf(reply);
      if (closedCodes.test(code)) {
        series.advancePast(name);
        return { outcome: 'retry', reason: `${name} takes no more blocks` };
      }
      if (status === 404) {
        const unreachable = !series.exists;
        series.exists = false;
        return { outcome: 'retry', reason: `${name} is missing, and could not be created (${code})`, unreachable };
      }
      // Quote only the error code, because the rest of the body repeats the request's signature.
      const result = resultOfReply({ ...reply, body: Buffer.from(code) }, []);
      return result.outcome === 'rejected' ? { ...result, split: status === 413 } : result;
    },
  };
}

function errorCodeOf({ headers, body }: HttpReply): string {
  return quote(headers['x-ms-error-code'] ?? /<Code>(\w+)</.exec(Buffer.from(body).toString())?.[1] ?? '', []);
}
