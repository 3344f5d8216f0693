import { eachMatch, type Finding } from '../findings.ts';

/** A plus sign directly after a word or a number is a time zone, a version's build or a sum. */
const candidate =
  /(\(?(?<![A-Za-z\d+])\+|%2[Bb])([1-9]\d{0,14}(?!\d)(?:(?:[ \u00a0./-]|[ -]?\(|\)[ -]?)\d{1,12}(?!\d)){0,7})/g;
const minDigits = 8;
const maxDigits = 15;

/** Finds phone numbers in international form: a plus sign, a country code and the number, in any grouping. */
export function findPhoneNumbers(text: string, found: Finding[]): void {
  eachMatch(candidate, text, ({ 1: plus = '', 2: written = '', index }) => {
    const start = index + plus.length;
    // Numbers under the country codes 1 and 7 have a fixed length.
    const fixedLength = /^[17]/.test(written) ? 11 : undefined;
    let digits = '';
    let end = start;
    for (const { 0: group, index: offset } of written.matchAll(/\d+/g)) {
      // The `(0)` in `+44 (0)20 …` is dialled only inside the country.
      if (group === '0' && written[offset - 1] === '(') continue;
      const groupEnd = start + offset + group.length;
      const startsOther =
        digits.length >= minDigits && /^(?::\d|-\d\d-\d\d[T ])/.test(text.slice(groupEnd, groupEnd + 7));
      if (startsOther || digits.length + group.length > (fixedLength ?? maxDigits)) break;
      digits += group;
      end = groupEnd;
      // A number that is written without groups is complete, and what follows is something else.
      if (offset === 0 && group.length >= 10) break;
    }
    const isDecimal = /^\d+\.\d{1,8}$|^\d{4,}\.\d+$/.test(text.slice(start, end));
    if (digits.length < (fixedLength ?? minDigits) || isDecimal || /[A-Za-wyz]/.test(text.charAt(end))) return start;
    // An opening parenthesis belongs to the number only if it closes inside it, as in `(+49) 30 …`.
    const isEnclosed = plus.startsWith('(') && !/^\d+\)/.test(text.slice(start, end));
    found.push({ start: isEnclosed ? index + 1 : index, end, canonical: `+${digits}` });
    return end;
  });
}
