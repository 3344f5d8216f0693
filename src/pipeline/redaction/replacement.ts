import { OptionError, type OptionPath } from '../option-schema.ts';
import type { RedactOptions } from './options.ts';

/** Returns the function that gives the text to write in a secret's place. */
export function replacerOf(options: RedactOptions, path: OptionPath): (secret: string) => string {
  const { mode = 'mask', hashKey, mask = '[REDACTED]' } = options;
  if (mode !== 'hash') return () => (mode === 'remove' ? '' : mask);
  if (!hashKey)
    throw new OptionError([...path, 'hashKey'], 'is required with mode "hash": a hash without a key can be guessed.');
  const { createHmac } = process.getBuiltinModule('node:crypto');
  // Spans and early events are redacted twice, so a value that is already a replacement is not hashed again.
  return (secret) =>
    /^\[(?:hash:[\da-f]{16}|REDACTED)\]$/.test(secret)
      ? secret
      : `[hash:${createHmac('sha256', hashKey).update(secret).digest('hex').slice(0, 16)}]`;
}
