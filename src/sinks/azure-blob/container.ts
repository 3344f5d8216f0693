import type { HttpRequest } from '../../delivery/destination.ts';
import type { Endpoint } from '../http/endpoint.ts';
import type { SharedKey } from './account.ts';

type Headers = Readonly<Record<string, string>>;

const serviceVersion = '2021-12-02';
/** The number of blobs in one page of a listing, which makes a reply of about a megabyte. */
const pageSize = 1000;

/** The standard headers that a Shared Key signature covers, in the order that it requires. */
const signedHeaders: readonly string[] = [
  ...['content-encoding', 'content-language', 'content-length', 'content-md5', 'content-type', 'date'],
  ...['if-modified-since', 'if-match', 'if-none-match', 'if-unmodified-since', 'range'],
];

/** Builds the requests of the Blob service's REST API for one container. */
export class Container {
  private readonly endpoint: Endpoint;
  private readonly sharedKey: SharedKey | undefined;

  constructor(endpoint: Endpoint, sharedKey: SharedKey | undefined) {
    this.endpoint = endpoint;
    this.sharedKey = sharedKey;
  }

  create(): HttpRequest {
    return this.request('PUT', undefined, 'restype=container');
  }

  /**
   * Builds a request that creates an append blob. It never replaces one, since another process may be writing to it.
   */
  createBlob(name: string, contentType: string): HttpRequest {
    const headers = { 'x-ms-blob-type': 'AppendBlob', 'x-ms-blob-content-type': contentType, 'if-none-match': '*' };
    return this.request('PUT', name, '', headers);
  }

  describeBlob(name: string): HttpRequest {
    return this.request('HEAD', name, '');
  }

  /** Builds a request for one page of the blobs whose names start with `prefix`. `marker` comes from the last page. */
  listBlobs(prefix: string, marker: string): HttpRequest {
    const parameters = Object.entries({
      restype: 'container',
      comp: 'list',
      maxresults: `${pageSize}`,
      prefix,
      marker,
    });
    const query = parameters.flatMap(([name, value]) => (value === '' ? [] : `${name}=${encodeURIComponent(value)}`));
    return this.request('GET', undefined, query.join('&'));
  }

  deleteBlob(name: string): HttpRequest {
    return this.request('DELETE', name, '');
  }

  append(name: string, block: Uint8Array): HttpRequest {
    return this.request('PUT', name, 'comp=appendblock', { 'content-type': 'application/octet-stream' }, block);
  }

  private request(
    method: string,
    blob: string | undefined,
    operation: string,
    extraHeaders: Headers = {},
    body: Uint8Array = new Uint8Array(),
  ): HttpRequest {
    const { endpoint, sharedKey } = this;
    const url = new URL(endpoint.url);
    if (blob !== undefined) url.pathname += `/${blob.split('/').map(encodeURIComponent).join('/')}`;
    url.search = [operation, url.search.slice(1)].filter(Boolean).join('&');
    const headers = {
      ...endpoint.headers,
      ...extraHeaders,
      'x-ms-date': new Date().toUTCString(),
      'x-ms-version': serviceVersion,
    };
    const request = { url: url.href, method, headers, body, tls: endpoint.tls, proxy: endpoint.proxy };
    if (!sharedKey) return request;
    const signed = { ...headers, 'content-length': body.length > 0 ? `${body.length}` : '' };
    return { ...request, headers: { ...headers, authorization: authorization(sharedKey, method, url, signed) } };
  }
}

function authorization({ account, key }: SharedKey, method: string, url: URL, headers: Headers): string {
  const sorted = (pairs: [string, string][]): string[] =>
    pairs.sort(([one], [other]) => (one < other ? -1 : 1)).map(([name, value]) => `${name}:${value}`);
  const lines = [
    method,
    ...signedHeaders.map((name) => headers[name] ?? ''),
    ...sorted(Object.entries(headers).filter(([name]) => name.startsWith('x-ms-'))),
    `/${account}${url.pathname}`,
    ...sorted([...url.searchParams]),
  ];
  const hmac = process.getBuiltinModule('node:crypto').createHmac('sha256', Buffer.from(key, 'base64'));
  return `SharedKey ${account}:${hmac.update(lines.join('\n')).digest('base64')}`;
}
