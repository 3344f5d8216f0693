import type { CapturedError } from '../../event/captured-error.ts';
import { toJson } from '../../event/json.ts';
import { memoizeByObject, memoizeByString, memoizeLast } from '../../event/memoize.ts';
import type { ScopeLabel, SharedProperties } from '../../event/shared-properties.ts';
import type { Template } from '../../event/template.ts';
import {
  classNameOf,
  isList,
  isOwn,
  isStructure,
  type Properties,
  setProperty,
  type Value,
  withClassName,
} from '../../event/value.ts';
import type { SharedRedactor } from '../../global/interface.ts';
import { OptionError, type OptionPath } from '../option-schema.ts';
import { isValueKey, kindOfItem, kindOfLabel, startInArgument } from './labels.ts';
import type { RedactOptions } from './options.ts';
import { PersonalData } from './personal/personal-data.ts';
import { replacerOf } from './replacement.ts';
import { type KeyKind, SecretKeys } from './secret-keys.ts';
import { SecretText } from './secret-text.ts';
import { holdsSecret } from './secret-values.ts';
import { planTemplate, type TemplatePlan, type TemplateRules } from './template-plan.ts';

/** A template with its values, from an event or from a scope's label. Redaction may replace each field. */
interface TemplateValues {
  parsed: Template;
  names: readonly string[];
  values: readonly (Value | undefined)[];
}

/**
 * Removes secrets from captured values. A value is a secret if its key says so (`SecretKeys`), and a string may contain
 * secrets (`SecretText`). Values are never changed in place, and only those that hold a secret are copied.
 */
export class Redactor implements SharedRedactor {
  private readonly keys: SecretKeys;
  private readonly secrets: SecretText;
  private readonly personalData: PersonalData | undefined;
  private readonly removes: boolean;
  private readonly replacementFor: (secret: string) => string;
  /** A shorter key is not searched for secrets. */
  private readonly minKeyLength: number;
  private readonly safeKeyOf = memoizeByString((name) => this.text(name));
  /** The plan for events that have a value for each hole. */
  private readonly planOf: (template: Template) => TemplatePlan;
  /** The plan for other events. `filled` has a 1 for each slot that has a value, and a 0 for each other. */
  private readonly partialPlanOf: (template: Template) => (filled: string) => TemplatePlan;

  constructor(options: RedactOptions, path: OptionPath) {
    const { keys = [], patterns = [], personalData = [], defaults = true } = options;
    const compiled = patterns.map((pattern, index) => compile(pattern, [...path, 'patterns', index]));
    this.keys = new SecretKeys(keys, defaults);
    this.personalData = personalData.length > 0 ? new PersonalData(personalData) : undefined;
    this.secrets = new SecretText(this.keys, compiled, this.personalData);
    this.removes = options.mode === 'remove';
    this.replacementFor = replacerOf(options, path);
    this.minKeyLength = this.personalData ? 3 : 17;
    const rules: TemplateRules = { keys: this.keys, secrets: this.secrets, replacementFor: this.replacementFor };
    this.planOf = memoizeByObject((template: Template) => planTemplate(template, () => true, rules));
    this.partialPlanOf = memoizeByObject((template: Template) =>
      memoizeLast((filled: string) => planTemplate(template, (slot) => filled[slot] === '1', rules)),
    );
  }

  /** Redacts the secrets inside a string. */
  text(text: string): string {
    return this.secrets.replace(text, this.replacementFor);
  }

  /** Redacts one property. Returns `undefined` if the property must be left out. */
  property(name: string, value: Value, parent?: string): Value | undefined {
    if (parent !== undefined && this.keys.hasPath(parent, name)) return this.value('secret', '', value);
    return this.value(this.keys.kindOf(name), name, value);
  }

  /** Redacts a template and its values, replacing those fields of `target`. */
  templateValues(target: TemplateValues): void {
    const { parsed, names, values } = target;
    const { template, kinds, hasValueKey, sources } = this.plan(parsed, values);
    target.parsed = template;
    let copy: (Value | undefined)[] | undefined;
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (value === undefined) continue;
      const name = names[index] ?? '';
      const kind = kinds[index] ?? this.keys.kindOf(name);
      const mayBeLabelled = (hasValueKey || index >= kinds.length) && isValueKey(name);
      if (kind === 'plain' && typeof value === 'number' && !mayBeLabelled && !this.personalData) continue;
      let safe = this.value(kind, name, value);
      if (mayBeLabelled) safe = this.labelled(name, value, safe, readerOf(names, values));
      if (!Object.is(safe, value)) (copy ??= [...values])[index] = safe;
    }
    if (copy) target.values = copy;
    if (names.length > kinds.length) this.extraNames(target, kinds.length);
    if (sources) moveSlots(target, sources, kinds.length);
  }

  error(error: CapturedError): CapturedError {
    const safe = this.structure(error, undefined);
    return safe === error ? error : { type: error.type, message: '', stack: '', ...safe };
  }

  /** Redacts the properties and labels of scopes and child loggers. */
  properties(shared: SharedProperties): SharedProperties {
    let entries: Map<string, Value> | undefined;
    let renamed = 0;
    for (const [name, value] of shared.entries) {
      let safe = this.property(name, value);
      if (isValueKey(name)) safe = this.labelled(name, value, safe, shared.entries.get.bind(shared.entries));
      const safeName = this.key(name, renamed);
      if (Object.is(safe, value) && safeName === name) continue;
      entries ??= new Map(shared.entries);
      if (safeName !== name && safeName !== undefined) renamed++;
      if (safe === undefined || safeName !== name) entries.delete(name);
      if (safe !== undefined && safeName !== undefined) entries.set(safeName, safe);
    }
    if (!entries && shared.labels.length === 0) return shared;
    return {
      entries: entries ?? shared.entries,
      labels: shared.labels.map((label) => this.label(label)),
      size: shared.size,
    };
  }

  private label({ template, values }: ScopeLabel): ScopeLabel {
    const target: TemplateValues = { parsed: template, names: template.names, values };
    this.templateValues(target);
    return { template: target.parsed, values: target.values };
  }

  private plan(template: Template, values: TemplateValues['values']): TemplatePlan {
    const { names } = template;
    for (let slot = 0; slot < names.length; slot++) {
      if (values[slot] !== undefined) continue;
      return this.partialPlanOf(template)(filledSlots(names, values));
    }
    return this.planOf(template);
  }

  /** Redacts a value, given what its key or its position says about it. */
  private value(kind: KeyKind, name: string, value: Value, isItem: boolean = false): Value | undefined {
    if (kind !== 'plain' && this.isSecret(kind, name, value, isItem)) return this.hide(value);
    if (typeof value === 'string') return this.secrets.replace(value, this.replacementFor, name);
    return this.contents(name, value, isItem);
  }

  /** An item has the name of its list, which says nothing about whether it is harmless. */
  private isSecret(kind: KeyKind, name: string, value: Value, isItem: boolean): boolean {
    return holdsSecret(kind, value, this.keys) && (isItem || !this.keys.isHarmless(name, value));
  }

  private contents(name: string, value: Exclude<Value, string>, isItem: boolean): Value | undefined {
    if (typeof value !== 'object')
      return typeof value !== 'boolean' && this.personalData?.isCard(value, name) ? this.hide(value) : value;
    if (isList(value)) return this.list(value, name, isItem);
    if (isStructure(value)) return this.structure(value, name);
    return value instanceof Uint8Array && this.keys.withDefaults && isPrivateKey(value) ? this.hide(value) : value;
  }

  private hide(value: Value): string | undefined {
    if (this.removes) return undefined;
    return this.replacementFor(typeof value === 'string' || typeof value === 'bigint' ? String(value) : toJson(value));
  }

  /** Returns the replacement for the value of a name/value object if its name is secret, and otherwise `safe`. */
  private labelled(
    name: string,
    value: Value,
    safe: Value | undefined,
    read: (key: string) => Value | undefined,
  ): Value | undefined {
    return holdsSecret(kindOfLabel(name, value, read, this.keys), value, this.keys) ? this.hide(value) : safe;
  }

  /**
   * A key may itself hold a secret, as when URLs or addresses are the keys of a map. Such keys are numbered unless they
   * are hashed, so that they stay distinct. `renamed` is the number of them so far. Returns `undefined` if the
   * property must be left out, because its whole key is removed.
   */
  private key(name: string, renamed: number): string | undefined {
    const safe = name.length < this.minKeyLength ? name : this.safeKeyOf(name);
    if (safe === name) return name;
    if (safe === '' && this.removes) return undefined;
    return renamed === 0 || safe.includes('[hash:') ? safe : `${safe}_${renamed + 1}`;
  }

  /** Redacts the names of an event's properties that do not come from holes. */
  private extraNames(target: TemplateValues, first: number): void {
    const { names } = target;
    let copy: (string | undefined)[] | undefined;
    for (let index = first, renamed = 0; index < names.length; index++) {
      const safe = this.key(names[index] as string, renamed);
      if (safe === names[index]) continue;
      (copy ??= [...names])[index] = safe;
      if (safe !== undefined) renamed++;
    }
    if (copy) rename(target, copy);
  }

  private list(items: readonly Value[], name: string, isNested: boolean): readonly Value[] {
    let copy: Value[] | undefined;
    for (let index = 0; index < items.length; index++) {
      const item = items[index] as Value;
      const kind = index === 0 ? 'plain' : kindOfItem(items, index, name, isNested, this.keys);
      const start = kind === 'plain' ? startInArgument(items, index, this.keys) : -1;
      const safe =
        start >= 0 && typeof item === 'string'
          ? item.slice(0, start) + this.replacementFor(item.slice(start))
          : (this.value(kind, name, item, true) ?? null);
      if (!Object.is(safe, item)) (copy ??= [...items])[index] = safe;
    }
    return copy ?? items;
  }

  private structure(structure: Properties, parent: string | undefined): Properties {
    let copy: Record<string, Value> | undefined;
    let renamed = 0;
    for (const name in structure) {
      if (!isOwn(structure, name)) continue;
      const value = structure[name] as Value;
      let safe = this.property(name, value, parent);
      if (isValueKey(name))
        safe = this.labelled(name, value, safe, readerOf(Object.keys(structure), Object.values(structure)));
      const safeName = this.key(name, renamed);
      if (Object.is(safe, value) && safeName === name) continue;
      copy ??= { ...structure };
      if (safeName !== name && safeName !== undefined) renamed++;
      if (safe === undefined || safeName !== name) Reflect.deleteProperty(copy, name);
      if (safe !== undefined && safeName !== undefined) setProperty(copy, safeName, safe);
    }
    return copy ? withClassName(copy, classNameOf(structure)) : structure;
  }
}

// The next four functions are apart from their callers, where a closure would cost an allocation for every event.

/** Gives the names and values the slots of the redacted template. The original had `slots` of them. */
function moveSlots(target: TemplateValues, sources: readonly (number | undefined)[], slots: number): void {
  const { parsed, names, values } = target;
  target.names = [...parsed.names, ...names.slice(slots)];
  target.values = [...sources.map((slot) => (slot === undefined ? undefined : values[slot])), ...values.slice(slots)];
}

/** Gives the values new names, and drops those that have none. */
function rename(target: TemplateValues, names: readonly (string | undefined)[]): void {
  target.names = names.filter((name) => name !== undefined);
  target.values = Array.from(target.values).filter((_, index) => names[index] !== undefined);
}

function readerOf(names: readonly string[], values: TemplateValues['values']): (key: string) => Value | undefined {
  return (key) => values[names.indexOf(key)];
}

function filledSlots(names: readonly string[], values: TemplateValues['values']): string {
  return names.map((_, slot) => (values[slot] === undefined ? 0 : 1)).join('');
}

/** Node's TLS options often hold the bytes of a key file. */
function isPrivateKey(bytes: Uint8Array): boolean {
  return /^-----BEGIN [A-Z\d ]*PRIVATE KEY/.test(String.fromCharCode(...bytes.subarray(0, 48)));
}

function compile(pattern: string | RegExp, path: OptionPath): RegExp {
  try {
    return new RegExp(pattern);
  } catch (error) {
    throw new OptionError(path, `is not a regular expression: ${(error as Error).message}.`);
  }
}

/**
 * Builds the redactor for the `redact` option. Redaction is on unless that is `false`. An array is a list of `keys`.
 */
export function redactorOf(
  redact: RedactOptions | RedactOptions['keys'] | boolean,
  path: OptionPath,
): Redactor | undefined {
  if (redact === false) return undefined;
  if (Array.isArray(redact)) return new Redactor({ keys: redact }, path);
  return new Redactor(typeof redact === 'object' ? (redact as RedactOptions) : {}, path);
}
