import { tmpdir } from 'node:os';

/**
 * Replaces each `%NAME%` with the environment variable, as .NET does. `%TEMP%` and `%TMP%` fall back to the temporary
 * folder. Any other variable that is not set stays as written, and its name is passed to `onUnset`.
 */
export function expandPercentVariables(text: string, onUnset: (name: string) => void): string {
  const isEncoded = isPercentEncoded(text);
  return text.replace(/%([A-Za-z_][\w()]*)%/g, (written: string, name: string): string => {
    if (Object.hasOwn(process.env, name)) return process.env[name] ?? written;
    if (/^te?mp$/i.test(name)) return tmpdir();
    if (!isEncoded) onUnset(name);
    return written;
  });
}

/** In text such as `caf%C3%A9`, the `%C3%` is no variable. */
function isPercentEncoded(text: string): boolean {
  try {
    return decodeURIComponent(text) !== text;
  } catch {
    return false;
  }
}
