import type { Finding } from '../findings.ts';
import type { PersonalDataKind } from '../options.ts';
import { findUrlDecoded } from '../text/escapes.ts';
import { findCards, isCardNumber } from './card.ts';
import { findEmails } from './email.ts';
import { findIbans } from './iban.ts';
import { findIpAddresses } from './ip-address.ts';
import { findPhoneNumbers } from './phone.ts';

interface Rule {
  readonly find: (text: string, found: Finding[]) => void;
  /** The keys whose values only look like this kind. */
  readonly exemptKeys?: RegExp;
}

/** One in ten random numbers passes the Luhn check. */
const idKeys = /(?:trace|span|parent|correlation|request)[._-]?id$/i;

/** A URL inside another URL's query is encoded twice. */
const maxEncodingLevels = 2;

const rules: Readonly<Record<PersonalDataKind, Rule>> = {
  email: { find: findEmails },
  card: { find: findCards, exemptKeys: idKeys },
  iban: { find: findIbans, exemptKeys: idKeys },
  phone: { find: findPhoneNumbers },
  ip: { find: findIpAddresses, exemptKeys: /(?:versions?|build|release|firmware|oid)$/i },
};

/** Finds the chosen kinds of personal data. Each finding has a canonical spelling, so that equal values hash alike. */
export class PersonalData {
  private readonly rules: readonly Rule[];
  private readonly hasCards: boolean;

  constructor(kinds: readonly PersonalDataKind[]) {
    this.rules = [...new Set(kinds)].map((kind) => rules[kind]);
    this.hasCards = kinds.includes('card');
  }

  /** `key` is the name of the property that holds the text, or an empty string. */
  find(text: string, key: string, found: Finding[]): void {
    // Every kind has a digit or an `@`.
    if (/[\d@]/.test(text)) this.search(text, key, maxEncodingLevels, found);
  }

  private search(text: string, key: string, encodingLevels: number, found: Finding[]): Finding[] {
    for (const { find, exemptKeys } of this.rules) if (!exemptKeys?.test(key.slice(-32))) find(text, found);
    if (encodingLevels > 0 && /[%+]/.test(text))
      findUrlDecoded(text, (decoded) => this.search(decoded, key, encodingLevels - 1, []), found);
    return found;
  }

  /** Most large numbers are IDs, so a number is a card number only if its key suggests one. */
  isCard(value: number | bigint, key: string): boolean {
    return this.hasCards && value >= 1e12 && /card|^(?:pan|cc|number$)/i.test(key) && isCardNumber(String(value));
  }
}
