import { eachMatch, endOf, type Finding, textBefore } from '../findings.ts';
import type { SecretKeys } from '../secret-keys.ts';
import { looksGenerated } from '../secret-values.ts';
import { secretOfPair } from './pair-value.ts';
import { isChosenKey } from './pair.ts';
import { kindInText } from './pairs.ts';

const linkingWord = 'is|was|now|you|provided|given|supplied|entered|received|used|value|header|(?:set|changed) to';
const keyThenPhrase = new RegExp(
  String.raw`(?:password|passwd|passphrase|passcode|token|secret|key|otp|jwt|cookie|authorization|auth(?= header))(?=[ ])(?<=([\w.-]{1,64}))` +
    String.raw`(?:((?: (?:${linkingWord})){1,3})|( \([^()\n]{1,32}\))| (?:for|of)(?: [^\s:]{1,64}){1,4}) ?:[ \t]{1,64}`,
  'gi',
);
/** After such a word, the value is more likely the owner's name or ID, as in "token for user: …". */
const endsInOwner = /\b(?:user|customer|client|tenant|account|request|session|id) ?:\s*$/i;

/** Finds values whose secret name is some words before the colon, as in "API key provided: …" and "token for ada: …". */
export function findAfterPhrases(text: string, keys: SecretKeys, found: Finding[]): void {
  eachMatch(keyThenPhrase, text, (match) => {
    const [phrase, name = '', link, remark] = match;
    const position = match.index + phrase.indexOf(' ') - name.length;
    const key = /^auth$/i.test(name) ? 'authHeader' : name;
    if (kindInText(text, key, position, keys) !== 'secret') return match.index;
    const before = textBefore(text, position, 80);
    // Other phrases, and "No API key provided:", are as often followed by something else.
    const announcesValue =
      (link !== undefined || (remark !== undefined && isChosenKey(key))) && !/\bno (?:\w+ )?$/i.test(before);
    const kind = announcesValue ? 'secret' : 'unsure';
    const secret = secretOfPair(
      text,
      { key, kind, isQuotedKey: false, separator: ': ', before, start: endOf(match) },
      keys,
    );
    if (!secret) return match.index;
    if (!endsInOwner.test(phrase) || looksGenerated(text.slice(secret.start, secret.end))) found.push(secret);
    return secret.end;
  });
}
