import { type CapturedError, errorSummary, isCapturedError, isError } from './captured-error.ts';
import { truncate } from './truncate.ts';
import { errorFieldsOf } from './error-fields.ts';
import { constructorName, errorType, type Fields, read, unreadable } from './guarded-read.ts';
import { toJson } from './json.ts';
import { type Limits, maxProgramTextBytes } from './limits.ts';
import { formFieldsOf, substituteFor } from './substitute.ts';
import { textOf } from './text-of.ts';
import { callToJson, hasToJson, isRecord } from './to-json.ts';
import {
  truncationMark,
  distinctName,
  isOwn,
  isStructure,
  type Properties,
  setProperty,
  type Value,
  withClassName,
} from './value.ts';

/**
 * The prefix of a hole's name. `@` captures an object's structure and `$` converts the value to text. Without a hint,
 * an object is converted to text if it has a custom `toString`. With any hint, `toJSON` comes first.
 */
export type Hint = '@' | '$' | undefined;

/** Returns what to capture instead of an object's own fields, or the object itself to capture those. May throw. */
export type View = (value: object) => unknown;

/** The bytes that each value counts against the budget, in addition to its text. */
const valueBytes = 8;
/** Strings up to this size are not truncated, even when the budget is used up. */
const shortBytes = 128;
const maxNameBytes = 1024;

/**
 * Copies the values of one event or scope, within the limits and a shared budget of bytes. No method throws: a value
 * that cannot be read is replaced by a string that says why.
 */
export class Capture {
  /** The approximate number of bytes captured so far. */
  size = 0;
  /** The first error that was captured, at any depth. */
  firstError: CapturedError | undefined = undefined;
  /** Whether some object was replaced by its `toJSON`, its text or a summary, and so has more than was captured. */
  hasReplaced = false;
  /** Whether some array, map or object had more items than were captured. */
  hasSkipped = false;
  private readonly view: View | undefined;
  private readonly limits: Limits;
  /** A slightly lower budget for nested values, which leaves room for the top-level values after a huge one. */
  private readonly nestedBudget: number;
  private readonly budget: number;
  private ancestors: object[] | undefined = undefined;

  /** `scopeBytes` is the size of the properties that the surrounding scopes already add to the event. */
  constructor(limits: Limits, scopeBytes: number, view?: View) {
    this.view = view;
    this.limits = limits;
    this.budget = Math.max(limits.maxEventBytes - scopeBytes, limits.maxEventBytes >> 3);
    this.nestedBudget = this.budget - (this.budget >> 4);
  }

  get isSpent(): boolean {
    return this.size >= this.budget;
  }

  value(value: unknown, hint: Hint): Value {
    return hint === '$' ? this.asText(value) : this.any(value, hint, 0);
  }

  /** Captures each field of `source` as a top-level property. An object that is one value, as a URL is, is `value`. */
  properties(source: object, add: (name: string, value: Value) => void): void {
    try {
      const shown = hasToJson(source) ? callToJson(source) : source;
      if (isRecord(shown) || shown instanceof Error) {
        this.eachField(shown as Fields, 0, add);
        return;
      }
      const captured = this.shown(shown, undefined, -1);
      if (isStructure(captured)) for (const [name, value] of Object.entries(captured)) add(name, value);
      else if (captured !== null) add('value', captured);
    } catch (error) {
      add(truncationMark, unreadable(error));
    }
  }

  /** Captures any thrown value as an error, even if it is not an `Error`. */
  error(thrown: unknown): CapturedError {
    const value = this.any(thrown, '@', 0);
    if (isCapturedError(value)) return value;
    const fields = typeof value === 'object' && typeof (value as Properties | null)?.message === 'string' ? value : {};
    const message = typeof value === 'string' ? value : toJson(value);
    return { message, ...(fields as Properties), type: 'Error', stack: '' };
  }

  text(text: string, maxBytes: number = this.limits.maxStringBytes): string {
    const room = Math.min(maxBytes, Math.max(shortBytes, this.nestedBudget - this.size));
    const kept = truncate(text, room);
    this.size += kept.length > shortBytes ? Buffer.byteLength(kept) : kept.length;
    return kept;
  }

  private asText(value: unknown): string {
    try {
      return this.text(typeof value === 'string' ? value : textOf(value, this.limits, (item) => this.jsonText(item)));
    } catch (error) {
      return this.text(unreadable(error));
    }
  }

  /** Returns the text of an object that has a `toJSON`. Only the final text counts against the budget. */
  private jsonText(value: object): string {
    const capture = new Capture(this.limits, this.size, this.view);
    capture.ancestors = this.ancestors;
    const captured = capture.any(value, undefined, 0);
    if (isCapturedError(captured)) return errorSummary(captured);
    return typeof captured === 'string' ? captured : toJson(captured);
  }

  private any(value: unknown, hint: Hint, depth: number): Value {
    this.size += valueBytes;
    switch (typeof value) {
      case 'string':
        return this.text(value);
      case 'number':
      case 'boolean':
        return value;
      case 'undefined':
        return null;
      case 'bigint':
        return BigInt.asIntN(128, value) === value ? value : this.asText(value);
      case 'symbol':
        return this.asText(value);
    }
    if (value === null) return null;
    const ancestors = (this.ancestors ??= []);
    if (ancestors.includes(value as object)) return '[Circular]';
    ancestors.push(value as object);
    try {
      if (typeof value === 'function') return this.text(`[Function ${value.name || 'anonymous'}]`);
      return this.object(value as Fields, hint, depth);
    } catch (error) {
      return this.text(unreadable(error));
    } finally {
      ancestors.pop();
    }
  }

  /** This method and the next three apply the order of precedence that docs/reference/events.md states. */
  private object(value: Fields, hint: Hint, depth: number): Value {
    if (!Array.isArray(value) && isError(value)) return this.errorFields(value, depth);
    if (!hasToJson(value)) return this.byKind(value, hint, depth, hint !== '@');
    this.hasReplaced = true;
    return this.shown(callToJson(value), hint, depth);
  }

  /** Captures what a `toJSON` returned, without calling that method again. */
  private shown(value: unknown, hint: Hint, depth: number): Value {
    if (typeof value !== 'object' || value === null) return this.any(value, hint, depth);
    if (isError(value)) return this.errorFields(value as Error & Fields, depth);
    return this.byKind(value as Fields, hint, depth, false);
  }

  private byKind(value: Fields, hint: Hint, depth: number, prefersText: boolean): Value {
    if (Array.isArray(value)) return this.viewed(value, hint, depth) ?? this.list(value, value.length, hint, depth);
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Object.prototype || prototype === null)
      return this.structure(value, hint, depth, prefersText, undefined);

    const tag = Object.prototype.toString.call(value).slice(8, -1);
    if (tag === 'Date') {
      const time = Date.prototype.getTime.call(value);
      return Number.isNaN(time) ? 'Invalid Date' : new Date(time);
    }
    if (tag === 'Uint8Array') return this.bytes(value as unknown as Uint8Array);
    if (tag === 'ArrayBuffer' || tag === 'SharedArrayBuffer')
      return this.bytes(new Uint8Array(value as unknown as ArrayBuffer));
    if (tag === 'DataView' && ArrayBuffer.isView(value)) {
      return this.bytes(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    }
    if (tag === 'Map' || tag === 'Headers') return this.map(value as unknown as Map<unknown, unknown>, hint, depth);
    if (tag === 'Set' || ArrayBuffer.isView(value)) {
      return this.list(value as unknown as Iterable<unknown>, Number(value.size ?? value.length), hint, depth);
    }
    const className = constructorName(value);
    const substitute =
      tag === 'URLSearchParams' && !prefersText ? formFieldsOf(value) : substituteFor(value, tag, className);
    if (substitute !== undefined) {
      this.hasReplaced = true;
      return this.any(substitute, hint, depth);
    }
    // An iterator, a key or another built-in object that has no fields would look like an empty object.
    const isOpaque = tag !== 'Object' && tag !== 'Module' && value.toString === Object.prototype.toString;
    if (isOpaque && Object.keys(value).length === 0) {
      this.hasReplaced = true;
      return this.text(`[${tag}]`);
    }
    return this.structure(value, hint, depth, prefersText, className === 'Object' ? undefined : className);
  }

  private structure(
    value: Fields,
    hint: Hint,
    depth: number,
    prefersText: boolean,
    className: string | undefined,
  ): Value {
    if (typeof value.toString === 'function' && value.toString !== Object.prototype.toString) {
      const isText = prefersText || (Object.keys(value).length === 0 && !hasToJson(value));
      const text = isText ? String(value) : undefined;
      // An object from another realm inherits a different `Object.prototype.toString`, which is not a custom one.
      if (text !== undefined && !text.startsWith('[object ')) {
        this.hasReplaced = true;
        return this.text(text);
      }
    }
    if (depth >= this.limits.maxDepth) return `[Object${truncationMark}]`;
    return this.viewed(value, hint, depth) ?? withClassName(this.copyFields(value, hint, depth + 1), className);
  }

  /** Captures what the view puts in an object's place. Returns `undefined` if that is the object itself. */
  private viewed(value: object, hint: Hint, depth: number): Value | undefined {
    const viewed = this.view && depth < this.limits.maxDepth ? this.view(value) : value;
    if (viewed === value) return undefined;
    this.hasReplaced = true;
    return this.any(viewed, hint, depth + 1) ?? 'null';
  }

  private copyFields(source: Fields, hint: Hint, depth: number): Properties {
    const copy: Record<string, Value> = {};
    let count = 0;
    for (const name in source) {
      if (!isOwn(source, name)) continue;
      if (count >= this.limits.maxItems || this.size >= this.nestedBudget) {
        copy[truncationMark] = `${Object.keys(source).length - count} more`;
        this.hasSkipped = true;
        break;
      }
      count++;
      let item: unknown;
      try {
        item = source[name];
      } catch (error) {
        item = unreadable(error);
      }
      setProperty(copy, this.name(name), this.any(item, hint, depth));
    }
    return copy;
  }

  /** Captures the fields of an error or of the event itself. Unlike nested fields, these may use the whole budget. */
  private eachField(source: Fields, depth: number, add: (name: string, value: Value) => void): void {
    const names = Object.keys(source);
    let count = 0;
    for (const name of names) {
      if (count >= this.limits.maxItems || this.isSpent) {
        add(truncationMark, `${names.length - count} more`);
        return;
      }
      count++;
      add(this.name(name), this.any(read(source, name), undefined, depth));
    }
  }

  private name(name: string): string {
    // A property key needs no copy, since V8 has made one already.
    const kept = name.length * 3 <= maxNameBytes ? name.toWellFormed() : truncate(name, maxNameBytes);
    this.size += kept.length;
    return kept;
  }

  private list(items: Iterable<unknown>, length: number, hint: Hint, depth: number): Value {
    if (depth >= this.limits.maxDepth) return `[Array${truncationMark}]`;
    const copy: Value[] = [];
    for (const item of items) {
      if (copy.length >= this.limits.maxItems || this.size >= this.nestedBudget) {
        copy.push(`${truncationMark} ${length - copy.length} more`);
        this.hasSkipped = true;
        break;
      }
      copy.push(this.any(item, hint, depth + 1));
    }
    return copy;
  }

  private map(entries: Map<unknown, unknown>, hint: Hint, depth: number): Value {
    if (depth >= this.limits.maxDepth) return `[Map${truncationMark}]`;
    const copy: Record<string, Value> = {};
    let count = 0;
    for (const [key, item] of entries) {
      if (count >= this.limits.maxItems || this.size >= this.nestedBudget) {
        copy[truncationMark] = entries.size ? `${entries.size - count} more` : 'more';
        this.hasSkipped = true;
        break;
      }
      count++;
      const keyValue = typeof key === 'string' ? key : this.any(key, hint, depth + 1);
      const name = this.name(typeof keyValue === 'string' ? keyValue : toJson(keyValue));
      // Object keys often convert to the same text. Appending the entry's position avoids a search for a free suffix.
      const wanted = Object.hasOwn(copy, name) ? `${name}_${count}` : name;
      const freeName = distinctName(wanted, (candidate) => Object.hasOwn(copy, candidate));
      setProperty(copy, freeName, this.any(item, hint, depth + 1));
    }
    return copy;
  }

  private bytes(bytes: Uint8Array): Value {
    const room = Math.min(this.limits.maxStringBytes, Math.max(shortBytes, this.nestedBudget - this.size));
    if (bytes.length > room) {
      const start = Buffer.from(bytes.subarray(0, Math.floor(room / 2))).toString('base64');
      return this.text(`${start}${truncationMark} ${bytes.length} bytes`);
    }
    this.size += Math.ceil((bytes.length * 4) / 3);
    return new Uint8Array(bytes);
  }

  private errorFields(error: Error & Fields, depth: number): Value {
    const type = errorType(error);
    const stack = read(error, 'stack');
    const copy: Record<string, Value> & { type: string; message: string; stack: string } = {
      type: this.text(type, maxNameBytes),
      message: this.asText(read(error, 'message') ?? ''),
      stack: typeof stack === 'string' ? this.text(stack, maxProgramTextBytes(this.limits)) : '',
    };
    this.firstError ??= copy;
    this.hasReplaced ||= typeof read(error, 'toJSON') === 'function';
    const fields = errorFieldsOf(error, type);
    if (depth >= this.limits.maxDepth) {
      const count = Object.keys(fields).length;
      if (count > 0) copy[truncationMark] = `${count} more`;
      return copy;
    }
    const add = (key: string, value: Value): void => {
      setProperty(copy, key === 'type' ? 'type_2' : key, value);
    };
    this.eachField(fields, depth + 1, add);
    return copy;
  }
}
