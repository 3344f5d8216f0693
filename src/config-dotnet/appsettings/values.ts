import type { Located } from '../../config-sources/tree/node.ts';
import { expandPercentVariables } from '../translation/percent-variables.ts';
import { localPath } from '../translation/windows-path.ts';
import type { Setting } from './setting.ts';

/**
 * Returns a setting's text with each `%NAME%` replaced by the environment variable, as Serilog does in every argument.
 * A variable that is not set stays as written, with a warning.
 */
export function expanded(setting: Setting): string {
  const text = setting.text();
  return expandPercentVariables(text, (name) => {
    // Text between two percent signs may be part of a password, so it is quoted only if it is clearly a variable.
    const mayBeSecret = /pass|secret|key|token|signature|connection|header|ur[il]/i.test(setting.path);
    const isNamed = !mayBeSecret || text === `%${name}%` || /^[A-Z][A-Z\d_]+$/.test(name);
    setting.warnOfUnset(isNamed ? `the variable %${name}%` : 'a variable between percent signs');
  });
}

export function pathText(setting: Setting): string {
  return localPath(expanded(setting), (message) => setting.warn(message));
}

export function integerIn(setting: Setting, min: number = 1): number {
  const text = expanded(setting).trim();
  const number = /^\d+$/.test(text) ? Math.min(Number(text), Number.MAX_SAFE_INTEGER) : NaN;
  return number >= min ? number : setting.fail(`is "${text}", but must be a whole number from ${min} up.`);
}

export function isTrue(setting: Setting | undefined): boolean {
  return setting?.choice({ true: true, false: false }, expanded(setting)) ?? false;
}

/** Parses a .NET `TimeSpan`, which is `[days.]hours:minutes[:seconds[.fraction]]` or a bare number of days. */
function millisecondsIn(setting: Setting): number {
  const text = expanded(setting).trim();
  const match =
    /^(\d+)$/.exec(text) ?? /^(?:(\d+)[.:](?=\d+:\d+:)|(\d+)\.)?(\d+):(\d+)(?::(\d+(?:\.\d+)?))?$/.exec(text);
  if (!match) setting.fail(`is "${text}", but must be a time span such as "00:00:05" or "7.00:00:00".`);
  const [, days = match[2] ?? 0, , hours = 0, minutes = 0, seconds = 0] = match;
  return Math.round((((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000);
}

/**
 * Extracts `Name` from `Some.Namespace.Name, Assembly` or `Some.Type::Name, Assembly`. If the setting is an object, the
 * text is taken from its `type`.
 */
export function typeNameIn(setting: Setting): string {
  const named = setting.isScalar ? setting : setting.member('$type', 'type');
  return /[^.:+]*$/.exec(named?.text().slice(0, 1024).split(',')[0] ?? '')?.[0].trim() ?? '';
}

export function asText(setting: Setting | undefined): Located | undefined {
  return setting?.mapsTo(expanded(setting));
}

export function asInteger(setting: Setting | undefined): Located | undefined {
  return setting?.mapsTo(integerIn(setting));
}

export function asBoolean(setting: Setting | undefined): Located | undefined {
  return setting?.mapsTo(isTrue(setting));
}

export function asMilliseconds(setting: Setting | undefined): Located | undefined {
  return setting?.mapsTo(millisecondsIn(setting));
}
