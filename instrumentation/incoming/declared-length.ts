import type { ServerResponse } from 'node:http';
import { chunkEncodingOf } from './chunk-encoding.ts';

type Callback = (error?: Error | null) => void;
type Write = (this: ServerResponse, chunk: unknown, ...others: unknown[]) => boolean;

/**
 * Calls `onSent` once `write` has sent as many bytes as `Content-Length` declares. A client has the whole response at
 * that point, and may leave before the app calls `end`, as happens when a file is piped.
 */
export function watchDeclaredLength(
  response: ServerResponse,
  connection: { readonly destroyed: boolean },
  onSent: () => void,
): void {
  const original = Reflect.get(response, 'write') as Write;
  let remaining: number | undefined;
  function write(this: ServerResponse, ...values: Parameters<Write>): boolean {
    const [chunk, encoding] = values;
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) return original.apply(this, values);
    remaining ??= declaredLengthOf(response);
    if (!(remaining > 0)) return original.apply(this, values);
    remaining -= Buffer.byteLength(chunk, chunkEncodingOf(encoding));
    if (remaining > 0) return original.apply(this, values);

    const callback = values.find((value) => typeof value === 'function') as Callback | undefined;
    return original.call(
      this,
      chunk,
      typeof encoding === 'function' ? undefined : encoding,
      (...results: Parameters<Callback>) => {
        // Node reports a write that was cancelled by the end of the connection as a success.
        if (!results[0] && !connection.destroyed) onSent();
        callback?.(...results);
      },
    );
  }
  (response as { write: Write }).write = write;
}

/** Returns NaN if no length is declared. Of the headers passed to `writeHead`, Node keeps only their text. */
function declaredLengthOf(response: ServerResponse): number {
  const { _header: text } = response as { _header?: unknown };
  if (typeof text === 'string') return Number(/\r\ncontent-length: *(\d+)/i.exec(text)?.[1]);
  return Number(response.getHeader('content-length'));
}
