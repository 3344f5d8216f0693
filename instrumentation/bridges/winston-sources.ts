// winston copies the own fields of several objects to a record, such as a Mongoose document's `_doc`, without asking
// their `toJSON`. This module finds those objects when the call is made, and corrects the record after the formats.

import { isError } from '../../src/event/captured-error.ts';
import { type Fields, read } from '../../src/event/guarded-read.ts';
import { isObject, shownFieldsOf, withoutHidden } from '../../src/logger/copied-fields.ts';

/** An object that has a `toJSON`, and whose own fields a record may have. */
export interface Source {
  readonly object: Fields;
  /** The record's fields that have the name of one of the object's, but came from elsewhere. */
  readonly foreignFields: readonly (readonly [name: string, value: unknown])[];
}

/**
 * Returns the sources of a record. `logged` is the record itself, or what a child logger copied it from. `others` are
 * the other arguments and the bindings of child loggers.
 */
export function sourcesOf(record: Fields, logged: Fields, others: readonly unknown[], defaultMeta: unknown): Source[] {
  const merged = [...others, defaultMeta].filter(hasMethod);
  // A `toJSON` that is an own field is copied with the others, but says nothing about the rest of the record.
  const isCopy = merged.some((other) => other !== logged && other.toJSON === logged.toJSON);
  const objects = hasMethod(logged) && !(isCopy && Object.hasOwn(logged, 'toJSON')) ? [logged, ...merged] : merged;
  return objects.map((object) => {
    const isForeign = (name: string): boolean => {
      // winston assigns `defaultMeta` to the logged object itself.
      if (object === logged && isObject(defaultMeta) && Object.hasOwn(defaultMeta, name)) return true;
      const field = Object.getOwnPropertyDescriptor(object, name) ?? {};
      return 'value' in field && Object.hasOwn(record, name) && !Object.is(field.value, read(record, name));
    };
    const names = Object.keys(object).filter(isForeign);
    return { object, foreignFields: names.map((name) => [name, read(record, name)]) };
  });
}

function hasMethod(value: unknown): value is Fields {
  return isObject(value) && typeof read(value, 'toJSON') === 'function';
}

/** Returns a record's fields without those that the source's `toJSON` hides. */
export function afterToJson(fields: Fields, source: Source): Fields {
  const { object } = source;
  const shown = shownFieldsOf(object);
  if (!shown) return fields;
  const kept = visibleFields(fields, source, shown);
  // `format.metadata` moves the fields.
  if (isObject(kept.metadata)) kept.metadata = visibleFields(kept.metadata, source, shown);
  // The formats have not seen the fields that only `toJSON` has. They are added if no format changed their source.
  const names = Object.keys(object).filter((name) => name !== 'level' && name !== 'message');
  const isIntact = names.length > 0 && names.every((name) => fields[name] === read(object, name));
  if (!isIntact || isError(object)) return kept;
  const added = Object.entries(shown).filter(([name]) => !Object.hasOwn(object, name));
  return { ...Object.fromEntries(added), ...kept };
}

function visibleFields(fields: Fields, { object, foreignFields }: Source, shown: Fields): Fields {
  const foreign = foreignFields.filter(([name, value]) => Object.hasOwn(fields, name) && fields[name] === value);
  return { ...withoutHidden(fields, object, shown), ...Object.fromEntries(foreign) };
}
