/** Returns the encoding of a stream's chunk, given the argument after it, which may also be a callback or missing. */
export function chunkEncodingOf(argument: unknown): BufferEncoding {
  return typeof argument === 'string' && Buffer.isEncoding(argument) ? argument : 'utf8';
}
