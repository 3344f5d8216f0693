import { isPlain } from '../event/is-plain.ts';
import { fits } from '../pipeline/option-schema.ts';
import { SecretKeys } from '../pipeline/redaction/secret-keys.ts';
import { SecretText } from '../pipeline/redaction/secret-text.ts';
import { targetOf } from '../pipeline/routes.ts';
import { commonOptions, type Sink, sinkSchema } from '../pipeline/sink.ts';
import { descriptorOf } from '../sinks/sink-descriptor.ts';

const mask = '[REDACTED]';
const maxDepth = 32;
/** The keys that are secret in settings, in addition to those that redaction treats as secret in logged values. */
const secretSettings = [
  'hashKey',
  'instrumentationKey',
  'sharedAccessSignature',
  'pass',
  'pfx',
  /^(key|auth|sas|code)$/i,
];

/** Converts options to JSON in the form of `spanlog.json`. Secrets are masked, and functions appear as their names. */
export function maskedSettings(options: object): Record<string, unknown> {
  const keys = new SecretKeys(secretSettings, true);
  const secretText = new SecretText(keys);
  const isSecretKey = (key: string): boolean => !/^(?:plain|unsure|directory)$/.test(keys.kindOf(key));
  // A token in the path of a webhook URL can be recognized only by the name of the variable that it came from.
  const secrets = Object.entries(process.env).flatMap(([name, value = '']) =>
    value.length >= 8 && isSecretKey(name) ? value : [],
  );
  const maskText = (text: string): string => {
    const withoutVariables = secrets.reduce((rest, secret) => rest.replaceAll(secret, mask), text);
    // A password in a connection string may contain spaces or be wrapped in braces. One in a URL may contain anything.
    const withoutPasswords = withoutVariables
      .replace(
        /((?:^|;)\s*(?:password|pwd)\s*=\s*)(?:\{(?:[^}]|\}\})*\}|"(?:[^"]|"")*"|'(?:[^']|'')*'|[^;]+)/gi,
        `$1${mask}`,
      )
      .replace(/^([a-z][\w+.-]*:\/\/)[^/:@]*:.*@/is, `$1${mask}@`);
    // A web service may use any parameter name for its key, so every value in the query is masked.
    const withoutQuery = withoutPasswords.replace(/^(https?:\/\/[^?\s]*\?)(\S*)$/i, (_, base: string, query: string) =>
      base.concat(query.replace(/=[^&]+/g, `=${mask}`)),
    );
    return secretText.replace(withoutQuery, () => mask);
  };

  const toMasked = (value: unknown, isSecret: boolean, parents: readonly unknown[]): unknown => {
    const toJSON = (value as { toJSON?: unknown } | null | undefined)?.toJSON;
    if (isSecret && !isPlain(value) && typeof value !== 'boolean') return mask;
    if (typeof value === 'string') return maskText(value);
    if (typeof value === 'bigint' || typeof value === 'symbol' || value instanceof RegExp) return String(value);
    if (parents.length > maxDepth || parents.includes(value)) return '[Circular]';
    const inner = [...parents, value];
    if (typeof toJSON === 'function' && !Buffer.isBuffer(value)) return toMasked(toJSON.call(value), false, inner);
    if (typeof value === 'function') return value.name || '[Function]';
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => toMasked(item, false, inner));
    const isSink = fits(sinkSchema, value) && !('emit' in value);
    if (!isSink && !isPlain(value))
      return `[${(value.constructor as { name?: string } | undefined)?.name ?? 'Object'}]`;
    // An object with a `level` getter is a level switch, which is shown as its current level.
    if (!isSink && Object.getOwnPropertyDescriptor(value, 'level')?.get !== undefined)
      return Reflect.get(value, 'level');
    const entries = Object.entries(isSink ? entryOf(value as Sink) : value).filter(([, item]) => item !== undefined);
    // The keys of these options are names of categories and sinks, which are not secret even if they end in "Token".
    const isByName = (key: string): boolean => /^(levels|ratio|sinkSettings)$/.test(key);
    return Object.fromEntries(
      entries.map(([key, item]: [string, unknown]) => [
        key,
        isByName(key) && isPlain(item)
          ? Object.fromEntries(Object.entries(item).map(([name, one]) => [name, toMasked(one, false, inner)]))
          : toMasked(item, isSecret || key === 'headers' || key === 'PWD' || isSecretKey(key), inner),
      ]),
    );
  };
  return toMasked({ ...options }, false, []) as Record<string, unknown>;
}

/** Describes a sink as an entry of `sinks` in `spanlog.json`. */
function entryOf(sink: Sink): object {
  const descriptor = descriptorOf(targetOf(sink));
  return { type: descriptor?.type, ...descriptor?.options, ...commonOptions(sink, descriptor?.type ?? 'sink') };
}
