import type { IncomingMessage, ServerResponse } from 'node:http';
import { truncationMark } from '../../src/event/value.ts';
import { chunkEncodingOf } from './chunk-encoding.ts';

/**
 * Copies the first bytes of a request or response body while the app reads or writes it. It never reads the stream
 * itself, so the app sees the same data at the same time.
 */
export class BodyCapture {
  private readonly chunks: Buffer[] = [];
  private remainingBytes: number;
  private isTruncated = false;

  constructor(maxBytes: number) {
    this.remainingBytes = maxBytes;
  }

  static ofRequest(request: IncomingMessage, maxBytes: number): BodyCapture {
    const capture = new BodyCapture(maxBytes);
    const emit = request.emit.bind(request) as (event: string, ...args: unknown[]) => boolean;
    const captureAndEmit = (event: string, ...args: unknown[]): boolean => {
      if (event === 'data') capture.add(args[0], request.readableEncoding);
      return emit(event, ...args);
    };
    request.emit = captureAndEmit;
    return capture;
  }

  static ofResponse(response: ServerResponse, maxBytes: number): BodyCapture {
    const capture = new BodyCapture(maxBytes);
    const methods = response as unknown as Record<'write' | 'end', (...args: unknown[]) => unknown>;
    // The `end` method of an HTTP/2 response calls `write`, which must not capture the same chunk again.
    let isNestedCall = false;
    for (const name of ['write', 'end'] as const) {
      const original = methods[name];
      const captureAndWrite = (...args: unknown[]): unknown => {
        if (isNestedCall) return original.apply(response, args);
        capture.add(args[0], args[1]);
        isNestedCall = true;
        try {
          return original.apply(response, args);
        } finally {
          isNestedCall = false;
        }
      };
      methods[name] = captureAndWrite;
    }
    return capture;
  }

  /**
   * Returns the body to log. JSON is parsed, so that redaction can see its keys, and other text is returned as a
   * string. An empty, binary or compressed body gives undefined.
   */
  value(contentType: unknown, contentEncoding: unknown): unknown {
    const type = typeof contentType === 'string' ? contentType : 'text/plain';
    if (this.chunks.length === 0 || contentEncoding || !/^text\/|json|xml|urlencoded/i.test(type)) return undefined;
    const text = Buffer.concat(this.chunks).toString();
    if (this.isTruncated) return text + truncationMark;
    try {
      return /json/i.test(type) ? JSON.parse(text) : text;
    } catch {
      return text;
    }
  }

  private add(chunk: unknown, encoding: unknown): void {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) return;
    const charset = chunkEncodingOf(encoding);
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk.slice(0, 2 * this.remainingBytes + 4), charset) : chunk;
    if (bytes.length > this.remainingBytes) this.isTruncated = true;
    if (this.remainingBytes > 0 && bytes.length > 0)
      this.chunks.push(Buffer.from(bytes.subarray(0, this.remainingBytes)));
    this.remainingBytes = Math.max(0, this.remainingBytes - bytes.length);
  }
}
