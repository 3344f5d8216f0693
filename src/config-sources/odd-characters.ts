/** The characters that editors, web pages and chat tools put into a file in place of the plain ones. */
const names: readonly (readonly [characters: RegExp, name: string])[] = [
  [/[\u00A0\u2007\u202F]/, 'a no-break space'],
  [/[\u200B\u2060]/, 'a zero-width space'],
  [/\uFEFF/, 'a byte-order mark'],
  [/\u00AD/, 'a soft hyphen'],
  [/\p{Bidi_Control}/u, 'an invisible text direction mark'],
  [/\p{Z}/u, 'a special space'],
  [/\p{Cc}/u, 'a control character'],
  [/\p{Default_Ignorable_Code_Point}/u, 'an invisible character'],
  [/[\u2018-\u201F\u2032\u2033«»´]/, 'a typographic quote'],
  [/[\u2010-\u2015\u2212]/, 'a typographic dash'],
  [/[\uFF01-\uFF5E]/, 'a full-width character'],
  [/\p{Script=Cyrillic}/u, 'a Cyrillic letter'],
  [/\p{Script=Greek}/u, 'a Greek letter'],
];

/** Joiners and variation selectors belong to emoji and to some scripts, so they count only next to ASCII text. */
const invisible = String.raw`(?!\p{Join_Control}|\p{Variation_Selector})\p{Default_Ignorable_Code_Point}|(?<=^|[ -~])\p{Join_Control}`;
const space = String.raw`(?![ \t\n\r])[\p{Z}\p{Cc}]`;
/** These Cyrillic and Greek letters look like Latin ones. They count only next to a Latin letter. */
const twin = '[аеорсухіјѕАВЕКМНОРСТХІοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ]';
const lookAlike = `(?<=[A-Za-z])${twin}|${twin}(?=[A-Za-z])`;
const punctuation = String.raw`[\u2018-\u201F\u2032\u2033«»´\u2010-\u2015\u2212\uFF01-\uFF5E]`;

const hidden = new RegExp(`${invisible}|${space}|${lookAlike}`, 'u');
const odd = new RegExp(`${hidden.source}|${punctuation}`, 'u');

/** The settings whose text is written to the log as it is, where any character may be meant. */
const freeText = /(layout|template|(?<!path|index)format|header|footer|subject|body|:value|\btext)$|properties:/i;

/** Names a character, as in `a no-break space (U+00A0)`. */
function nameOf(character: string): string {
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return `${names.find(([characters]) => characters.test(character))?.[1] ?? 'an unusual character'} (U+${code})`;
}

/** Describes the odd character at the offset of a syntax error, or just before it, if there is one. */
export function oddCharacterAt(text: string, offset: number): string | undefined {
  const character = odd.exec(text.slice(offset, offset + 1))?.[0] ?? odd.exec(text.charAt(offset - 1))?.[0];
  if (character === undefined) return undefined;
  const name = nameOf(character);
  const remedy = name.includes('quote') ? 'Use straight double quotes' : 'Delete it, or type the plain character';
  return `there is ${name}. ${remedy}`;
}

/**
 * Adds the name of the odd character that a message quotes, if there is one. Without it, a message could read
 * `"path" is not known. Did you mean "path"?`.
 */
export function withCharacterNames(message: string): string {
  const character = message.includes('(U+') ? undefined : odd.exec(message)?.[0];
  return character === undefined ? message : `${message} It contains ${nameOf(character)}.`;
}

/**
 * Returns a warning if a setting's name or value has a character that cannot be seen or told from another. The warning
 * never quotes the value, which may be a password.
 */
export function oddCharacterWarning(name: string, value: string): string | undefined {
  const inName = hidden.exec(name.slice(name.lastIndexOf(':') + 1))?.[0];
  const character = inName ?? (freeText.test(name) ? hiddenInFreeText(value) : hidden.exec(value)?.[0]);
  if (character === undefined) return undefined;
  const part = inName === undefined ? 'value' : 'name';
  return `The ${part} of "${name}" contains ${nameOf(character)}. If that is not meant, type it again.`;
}

/** Free text may have any space or letter, and right-to-left text needs its marks. The name of a hole must be plain. */
function hiddenInFreeText(text: string): string | undefined {
  const holeNames = (text.match(/\{[^{}:,"]*(?=[}:,])/g) ?? []).join('');
  return (/[\u200B\u2060\uFEFF]/.exec(text) ?? hidden.exec(holeNames))?.[0];
}
