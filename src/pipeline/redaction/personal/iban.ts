import { eachMatch, type Finding } from '../findings.ts';

/** The countries of the IBAN registry, by the length of their numbers. */
const countriesByLength: Readonly<Record<number, string>> = {
  15: 'NO',
  16: 'BE',
  18: 'DK FI FK FO GL NL SD',
  19: 'MK SI',
  20: 'AT BA EE KZ LT LU MN XK',
  21: 'CH HR LI LV',
  22: 'BG BH CR DE GB GE IE ME RS VA',
  23: 'AE GI IL IQ OM SO TL',
  24: 'AD CZ ES MD PK RO SA SE SK TN VG',
  25: 'LY PT ST',
  26: 'IS TR',
  27: 'BI DJ FR GR IT MC MR SM',
  28: 'AL AZ BY CY DO GT HN HU LB NI PL SV',
  29: 'BR EG PS QA UA',
  30: 'JO KW MU YE',
  31: 'MT SC',
  32: 'LC',
  33: 'RU',
};
const lengths = new Map(
  Object.entries(countriesByLength).flatMap(([length, codes]) =>
    codes.split(' ').map((code) => [code, Number(length)]),
  ),
);

const candidate = /(?:(?<![a-z\d])|(?<=%[23][\da-d]))([a-z]{2})\d\d(?:[ \u00a0-]?[a-z\d]){11,30}/gi;

/** Finds international bank account numbers that have their country's length and a valid checksum. */
export function findIbans(text: string, found: Finding[]): void {
  eachMatch(candidate, text, ({ 0: written, 1: country = '', index }) => {
    const length = lengths.get(country.toUpperCase());
    if (length === undefined) return index + 1;
    let canonical = '';
    let end = index;
    for (; canonical.length < length && end < index + written.length; end++)
      if (/\w/.test(text.charAt(end))) canonical += text.charAt(end).toUpperCase();
    // A span ID or an object ID can start like an IBAN, and one in 97 of those has a valid checksum.
    const isHexId = /^[a-f]{2}\d+[a-f][\da-f]*$/.test(text.slice(index, end));
    if (canonical.length < length || /[a-z\d]/i.test(text.charAt(end)) || isHexId || !hasValidChecksum(canonical))
      return index + 1;
    found.push({ start: index, end, canonical });
    return end;
  });
}

/** ISO 7064 moves the first four characters to the end, and reads the letters as 10 to 35. */
function hasValidChecksum(iban: string): boolean {
  let remainder = 0;
  for (const character of iban.slice(4) + iban.slice(0, 4)) {
    const value = Number.parseInt(character, 36);
    remainder = (remainder * (value > 9 ? 100 : 10) + value) % 97;
  }
  return remainder === 1;
}
