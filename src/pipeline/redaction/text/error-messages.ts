// Databases and validators quote the value that they refuse, beside the name of its column or field.
import { eachMatch, endOf, type Finding, holeMark } from '../findings.ts';
import type { KeyKind, SecretKeys } from '../secret-keys.ts';
import { holdsSecret } from '../secret-values.ts';

/** The text before and after a value. The pattern that is on the side of the name has the name as its group. */
type Form = readonly [before: RegExp, after: RegExp];

const nameFirst: readonly Form[] = [
  // PostgreSQL
  [
    /\bKey \(([^=\n]{1,256})\)=\(/g,
    /\) (?:already exists|is not present|is still referenced|is duplicated|conflicts)/g,
  ],
  // SQL Server
  [/\b(?:constraint|index) '([\w.]{1,128})'\.[^\n()]{0,256} key value is \(/g, /\)\.(?=$|[\s"\\])/g],
  // Mongoose
  [/\bPath `([^`\s]{1,128})` \(`?/g, /`?(?:, length \d{1,9})?\) is (?:shorter|longer|less|more|before|after) /g],
  [/\bPath `([^`\s]{1,128})` is invalid \(/g, /\)\.(?=$|[,\n"'\\])/g],
  [/\bfor path `([^`\s]{1,128})` with value `/g, /`(?=$|, |[\n"'\\])/g],
  // Joi
  [/"([^"\s]{1,128})" with value "/g, /" (?:fails to match|matches the inverted) /g],
];

const valueFirst: readonly Form[] = [
  // MySQL
  [/\bDuplicate entry '/g, /' for key '(?:\w{1,64}\.)?([\w.-]{1,128})'/g],
  // Mongoose
  [/ failed for value /g, / (?:\(type \w{1,32}\) )?at path "([^"\s]{1,128})"/g],
  [/(?:^|: |["'])`/g, /` is not a valid enum value for path `([^`\s]{1,128})`/g],
];

const hint = /\)=\(|key value is|[Pp]ath [`"]|with value|for key '/;
/** An index is named after its columns, as in `users_api_key_unique`. */
const indexSuffix = /_(?:key|unique|uniq|uq|uk|uindex|index|idx)\d{0,3}$/i;

/** Finds the values of secret columns and fields in the messages of unique constraints and validators. */
export function findRefusedValues(text: string, keys: SecretKeys, found: Finding[]): void {
  if (!hint.test(text)) return;
  const add = (kind: KeyKind, start: number, end: number): void => {
    const value = text.slice(start, end);
    if (value === holeMark) found.push({ start, end, kind });
    else if (holdsSecret(kind, value, keys)) found.push({ start, end });
  };
  for (const [before, after] of nameFirst)
    eachMatch(before, text, (match) => {
      const kind = kindOfNames(match[1] ?? '', keys);
      if (kind === 'plain') return undefined;
      after.lastIndex = endOf(match);
      // A message that was cut or translated lacks the usual end.
      const end = after.exec(text)?.index ?? text.length;
      add(kind, endOf(match), end);
      return end;
    });
  for (const [before, after] of valueFirst) {
    let from = 0;
    eachMatch(after, text, (match) => {
      const kind = kindOfNames(match[1] ?? '', keys);
      const opening = kind === 'plain' ? undefined : [...text.slice(from, match.index).matchAll(before)].at(-1);
      if (opening) add(kind, from + endOf(opening), match.index);
      from = endOf(match);
    });
  }
}

/** `names` is a field, an index or a list of columns. The values of several columns cannot be told apart. */
function kindOfNames(names: string, keys: SecretKeys): KeyKind {
  const kinds = names
    .split(/[,()]|::/)
    .flatMap((name) => [name, name.replace(indexSuffix, '')])
    .map((name) => keys.kindOf(name.trim()));
  return kinds.includes('secret') ? 'secret' : (kinds.find((kind) => kind !== 'plain') ?? 'plain');
}
