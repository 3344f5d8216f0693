import type { Fields } from './guarded-read.ts';
import { setProperty } from './value.ts';

const boxedTags = new Set(['Number', 'String', 'Boolean', 'BigInt', 'Symbol']);
const opaqueTags = new Set([
  ...['Promise', 'WeakMap', 'WeakSet', 'WeakRef', 'Generator', 'AsyncGenerator'],
  ...['ReadableStream', 'WritableStream', 'TransformStream'],
]);

/** The fields to capture of the web classes that keep theirs in getters. No body or file content is among them. */
const summaries = new Map<string, readonly string[]>([
  ['Request', ['method', 'url', 'headers']],
  ['Response', ['status', 'url', 'headers']],
  ['File', ['name', 'type', 'size']],
  ['Blob', ['type', 'size']],
  ['AbortSignal', ['aborted', 'reason']],
  ['AbortController', ['signal']],
]);

/**
 * Returns a placeholder or a summary to capture instead of an object whose own fields are not useful, or `undefined`
 * for any other object. Streams, sockets and agents reference huge object graphs, which include raw header text that
 * redaction could not recognise.
 */
export function substituteFor(value: Fields, tag: string, className: string): unknown {
  if (opaqueTags.has(tag)) return `[${tag}]`;
  if (boxedTags.has(tag)) return value.valueOf();
  const summary = summaries.get(tag);
  if (summary) return pick(value, summary, (field) => field !== undefined && (field !== '' || 'size' in value));
  // The package form-data has the same tag, but is a stream.
  if (tag === 'FormData' && Symbol.iterator in value) return formFieldsOf(value);
  if (typeof value.on !== 'function') return undefined;
  if (typeof value.createConnection === 'function' && 'sockets' in value) return `[${className}]`;
  if (typeof value.pipe !== 'function') return undefined;
  if ('rawHeaders' in value) return pick(value, ['method', 'url', 'statusCode', 'headers'], Boolean);
  if (typeof value.getHeaders === 'function') return pick(value, ['method', 'host', 'path', 'statusCode'], Boolean);
  return `[${className}]`;
}

function pick(value: Fields, names: readonly string[], isSet: (field: unknown) => boolean): Fields {
  return Object.fromEntries(names.filter((name) => isSet(value[name])).map((name) => [name, value[name]]));
}

/** Returns the entries of a form or a query by name. A name that is repeated has an array of its values. */
export function formFieldsOf(form: object): Fields {
  const fields: Fields = {};
  for (const [name, value] of form as Iterable<[string, unknown]>) {
    const earlier = fields[name];
    if (!Object.hasOwn(fields, name)) setProperty(fields, name, value);
    else if (Array.isArray(earlier)) earlier.push(value);
    else setProperty<unknown>(fields, name, [earlier, value]);
  }
  return fields;
}
