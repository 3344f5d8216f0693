import { eachMatch, type Finding } from '../findings.ts';

/** The first digits and the lengths that card networks use. No timestamp in any common unit starts like these. */
const issued = new RegExp(
  `^(?:${[
    String.raw`4\d{12}(?:\d{3}){0,2}`, // Visa
    String.raw`(?:5[1-5]|2[2-7])\d{14}`, // Mastercard and Mir
    String.raw`3[47]\d{13}`, // American Express
    String.raw`3[0689]\d{12}(?:\d\d)?`, // Diners Club
    String.raw`(?:35|5[06-8]|6\d|8[12])\d{14}(?:\d{3})?`, // JCB, Maestro, Discover, UnionPay and RuPay
  ].join('|')})$`,
);

/** The digits are not part of a word, a decimal fraction, a UUID or a `traceparent`. */
const candidate =
  /(?:(?<![A-Za-z\d]|\d\.|(?<![A-Za-z])[\da-fA-F]{4,32}-)|(?<=%[23][\dA-D]))[2-8]\d{3}(?:\d{9,15}|([ \u00a0.-])(?:\d{6}\1\d{4,5}|\d{4}\1\d{4}\1\d{1,4}(\1\d{3})?))(?![A-Za-z\d]|\.\d|-[\da-fA-F]{4})/g;

export function isCardNumber(digits: string): boolean {
  if (!issued.test(digits)) return false;
  let sum = 0;
  for (let index = 0; index < digits.length; index++) {
    const digit = Number(digits[digits.length - 1 - index]);
    // The Luhn check doubles every second digit from the right, and adds the digits of the result.
    sum += index % 2 === 0 ? digit : digit * 2 - (digit > 4 ? 9 : 0);
  }
  return sum % 10 === 0;
}

/** Finds payment card numbers, written as one word or in the usual groups. */
export function findCards(text: string, found: Finding[]): void {
  eachMatch(candidate, text, ({ 0: written, 2: lastGroup = '', index }) => {
    // Three digits after the fourth group are more often the security code than the end of a long number.
    for (const length of [written.length - lastGroup.length, written.length]) {
      const canonical = written.slice(0, length).replace(/\D/g, '');
      if (!isCardNumber(canonical)) continue;
      found.push({ start: index, end: index + length, canonical });
      return index + length;
    }
    return index + 1;
  });
}
