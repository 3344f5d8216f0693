import type { HttpReply } from '../../delivery/destination.ts';
import { performance } from '../../global/timers.ts';
import { describeError, report } from '../../pipeline/self-log.ts';
import { datedNameSource } from '../http/dated-name.ts';
import type { SendRequest } from '../http/protocol.ts';
import type { Container } from './container.ts';

interface ListedBlob {
  readonly name: string;
  readonly createdAt: number;
  /** The blob's position in its series, which is 0 for `log.txt` and 1 for `log-001.txt`. */
  readonly number: number;
}

/** Events wait while old blobs are deleted, so one pass starts no request after this time. The next batch goes on. */
const maxPassMs = 1000;
const retryMs = 60_000;
const entities: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Deletes a sink's oldest blobs. It touches only append blobs whose whole name fits the sink's `blobName`. */
export class BlobRetention {
  private readonly container: Container;
  private readonly keep: number;
  private readonly prefix: string;
  private readonly ownNames: RegExp;
  /** The blob that was being written when the last clean-up began. */
  private current: string | undefined;
  /** The clean-up that is under way. Each step of it is one request. */
  private steps: AsyncGenerator<void, void> | undefined;
  private send: SendRequest | undefined;
  private retryAt = 0;

  constructor(container: Container, blobName: string, keep: number) {
    this.container = container;
    this.keep = keep;
    // The number of a blob goes before its extension, so the prefix ends there or at the first date.
    this.prefix = blobName.replace(/\.[^./]*$/, '').replace(/\{.*/s, '');
    this.ownNames = new RegExp(`^${datedNameSource(blobName)}$`);
  }

  /** Deletes the blobs beyond the limit, once for each blob that the sink starts to write. It never rejects. */
  async apply(current: string, send: SendRequest): Promise<void> {
    const start = performance.now();
    if (start < this.retryAt) return;
    this.send = send;
    if (current !== this.current) this.steps = this.cleanUp((this.current = current));
    try {
      while (this.steps && performance.now() - start < maxPassMs)
        if ((await this.steps.next()).done) this.steps = undefined;
    } catch (error) {
      this.current = undefined;
      this.retryAt = performance.now() + retryMs;
      const remedy = 'Let its connection string list and delete blobs, or remove its limit on their number.';
      report(`An azureBlob sink cannot delete its old blobs: ${describeError(error)}. ${remedy}`, 'blob retention');
    }
  }

  /** Goes through the listing page by page, and holds on to no more blobs than those to keep and one page. */
  private async *cleanUp(current: string): AsyncGenerator<void, void> {
    let newest: ListedBlob[] = [];
    let marker = '';
    do {
      const page = Buffer.from((await this.request(this.container.listBlobs(this.prefix, marker))).body).toString();
      if (!/<\/EnumerationResults>\s*$/.test(page)) throw new Error('the reply is not a complete list of blobs');
      yield;
      newest = [...newest, ...this.blobsIn(page).filter(({ name }) => name !== current)].sort(newestFirst);
      for (const { name } of newest.splice(this.keep)) {
        await this.request(this.container.deleteBlob(name));
        yield;
      }
      marker = textIn(page, 'NextMarker');
    } while (marker !== '');
  }

  private async request(request: Parameters<SendRequest>[0]): Promise<HttpReply> {
    const reply = await (this.send as SendRequest)(request);
    // Another process that shares the blobs may have deleted this one first.
    if (reply.status < 300 || (reply.status === 404 && request.method === 'DELETE')) return reply;
    throw new Error(`HTTP ${reply.status}`);
  }

  private blobsIn(page: string): ListedBlob[] {
    return page
      .split('<Blob>')
      .slice(1)
      .flatMap((entry) => {
        const name = textIn(entry, 'Name');
        const [, stem = '', digits = '0', extension = ''] = /^(.*)-(\d{3})(\.[^./]*)?$/s.exec(name) ?? [];
        const isFirst = this.ownNames.test(name);
        const isOwn = isFirst || this.ownNames.test(stem + extension);
        if (!isOwn || !/^(AppendBlob)?$/.test(textIn(entry, 'BlobType'))) return [];
        const createdAt = Date.parse(textIn(entry, 'Creation-Time') || textIn(entry, 'Last-Modified')) || 0;
        return { name, createdAt, number: isFirst ? 0 : Number(digits) };
      });
  }
}

/** Azure gives times in whole seconds, so blobs of the same second are ordered by their dates and numbers. */
function newestFirst(one: ListedBlob, other: ListedBlob): number {
  const seriesOf = ({ name, number }: ListedBlob): string =>
    number === 0 ? name : name.replace(/-\d+(?=(\.[^./]*)?$)/, '');
  return other.createdAt - one.createdAt || seriesOf(other).localeCompare(seriesOf(one)) || other.number - one.number;
}

/** Returns the text of the first XML element of that name, or an empty string if there is none. */
function textIn(xml: string, element: string): string {
  const text = new RegExp(`<${element}>([^<]*)</`).exec(xml)?.[1] ?? '';
  return text.replace(/&(\w+);/g, (written, name: string) => entities[name] ?? written);
}
