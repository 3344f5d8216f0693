import type { EventRecord } from '../../event/event.ts';
import { jsonString } from '../../event/json.ts';
import { inCase } from '../level-names.ts';

/** Matches a format such as `join`, `join-last2=/` or `join-json-u`. */
const joinFormat = /^join(?:-(first|last)(\d+))?(-json)?(?:-([uw]))?(?:=(.*))?$/s;

/**
 * Compiles `{Scope:join}`, which renders like NLog's `${scopenested}`: the scopes, outermost first, with a separator
 * between them. Returns `undefined` for any other format. `escape` is applied to the text of each scope.
 */
export function joinedScopes(
  format: string | undefined,
  escape: (text: string) => string,
): ((event: EventRecord) => string) | undefined {
  const match = joinFormat.exec(format ?? '');
  if (!match) return undefined;
  const [, end, digits, isJson, letterCase, separator = ' '] = match;
  const count = end ? Number(digits) : Infinity;
  return ({ scopes }) => {
    const shown = end === 'last' ? scopes.slice(Math.max(0, scopes.length - count)) : scopes.slice(0, count);
    const texts = shown.map((scope) => escape(inCase(isJson ? jsonString(scope) : scope, letterCase)));
    // NLog writes the innermost scope alone without brackets.
    if (!isJson || scopes.length === 0 || (end === 'last' && count === 1)) return texts.join(separator);
    return `[${separator}${texts.join(`,${separator}`)}${separator}]`;
  };
}
