import { compileDateFormat } from '../../event/date-format.ts';
import { memoizeLast } from '../../event/memoize.ts';
import { OptionError, type OptionPath } from '../../pipeline/option-schema.ts';

/** Matches a date placeholder such as `{yyyy}`, `{yyyy.MM.dd}` or Serilog's `{0:yyyy.MM.dd}`. */
const placeholder = /\{(?:0:)?((?:yy|MM|dd|HH|mm)(?:yy|MM|dd|HH|mm|[-_./])*)\}/;
const minuteMs = 60_000;
const digitsOf: Readonly<Record<string, string>> = {
  yy: '\\d\\d',
  MM: '(?:0[1-9]|1[0-2])',
  dd: '(?:0[1-9]|[12]\\d|3[01])',
  HH: '(?:[01]\\d|2[0-3])',
  mm: '[0-5]\\d',
};

/**
 * Returns a function from a time to the name of an index or a blob. No other part of an event can affect the name.
 * Throws if the pattern has an unknown placeholder.
 */
export function datedName(pattern: string, zone: 'utc' | 'local', option: OptionPath): (time: number) => string {
  const parts = pattern.split(placeholder).map((part, index) => {
    if (index % 2 === 1) return compileDateFormat(part, zone);
    const [unknown] = /\{[^{}]*\}?|\}/.exec(part) ?? [];
    if (unknown === undefined) return (): string => part;
    throw new OptionError(option, `has ${unknown}, which is not known. Use {yyyy}, {MM}, {dd}, {HH} or {mm}.`);
  });
  const atMinute = memoizeLast((minute: number) => parts.map((part) => part(minute * minuteMs)).join(''));
  return (time) => atMinute(Math.floor(time / minuteMs));
}

/** Returns the source of a regular expression that matches the pattern's name at any time. */
export function datedNameSource(pattern: string): string {
  const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const digits = (date: string): string => escaped(date).replace(/yy|MM|dd|HH|mm/g, (field) => digitsOf[field] ?? '');
  return pattern
    .split(placeholder)
    .map((part, index) => (index % 2 === 1 ? digits(part) : escaped(part)))
    .join('');
}

/** Replaces everything from the pattern's first placeholder to its last with one `*`. */
export function undated(pattern: string): string {
  return pattern.replace(/\{.*\}/s, '*');
}
