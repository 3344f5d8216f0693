// A colon after a secret word also occurs in sentences, as in "Error reading secret: permission denied". This file tells
// the rest of such a sentence from a secret that happens to be a word.

/** Words that report an outcome. Alone after a key, they are not taken for its value. */
const outcomes =
  'aborted|absent|accepted|blank|cancell?ed|changed|closed|configured|corrupt(?:ed)?|created|deleted|denied|disabled|done|empty|enabled|eof|error|exceeded|expired|failed|failure|forbidden|found|hidden|incorrect|insufficient|invalid|loaded|locked|malformed|mismatch|missing|no|none|ok|omitted|optional|present|redacted|refreshed|refused|rejected|required|reset|revoked|rotated|saved|sealed|set|skipped|success|throttled|timeout|unauthenticated|unauthori[sz]ed|unavailable|undefined|unknown|unreachable|unset|unsupported|updated|valid|verified|weak|wrong|yes';
/** Words that begin an explanation, and count only if more words follow. */
const openers =
  "access|already|an?|are|argument|asn1|at|authentication|bad|broken|can|can't|cannot|certificate|client|column|connect|connection|context|could|couldn't|data|database|deadline|decryption|dial|did|disk|does|doesn't|duplicate|email|expected|fetch|field|file|flag|getaddrinfo|has|host|http|illegal|input|internal|is|it|jwt|key|length|maximum|may|minimum|must|needs?|network|not|null|only|open|operation|option|out|parameter|path|password|permission|please|provided|quota|rate|read|received|request|requires|resource|response|retrying|rpc|secrets?|server|service|session|should|signature|socket|status|string|the|this|timed|token|too|type|unable|unexpected|upstream|user|using|value|violates|was|will|write|x509|you|your";
const outcome = new RegExp(`^(?:${outcomes})$`, 'i');
const opener = new RegExp(`^(?:${openers})$`, 'i');
const errorName =
  /^(?:(?:[A-Z][a-z]+){0,5}(?:Error|Exception|Denied|NotFound)|E(?:CONN[A-Z]+|NO(?:ENT|TFOUND|TDIR|SPC)|ACCES|PERM|PIPE|ISDIR|TIMEDOUT|AI_AGAIN|(?:HOST|NET)UNREACH)|ERR_[A-Z_]+|[Nn]\/[Aa]|i\/o)$/;
const plainWord = /^\p{L}[\p{Ll}']{0,15}$|^(?:[A-Z][a-z]{2,12}){2,4}$/u;
/** After one of these, the sentence goes on about the word before it, as in "password: swordfish for ada". */
const connective = /^(?:for|from|at|in|on|to|by|via|and|or|with|was|is)$/;
/** The start of a message that wraps another error's, up to the key. */
const failedAction =
  /\b(?:(?:fail(?:ed|ure)|unable) to|could(?: not|n't)|can(?: ?not|'t)|(?:error|failed)(?: while| when)?(?= [a-z]+ing\b))(?: [a-z]+){1,4} ["']?$/i;

/** The first words of a text's first line, without the punctuation after them. */
function wordsOf(text: string): string[] {
  const [line = ''] = text.split(/[\r\n]|\\n/, 1);
  return line.split(' ', 4).map((word) => word.replace(/[.,:;!?)"]{1,3}$/, ''));
}

export function isPlainWord(word: string): boolean {
  return plainWord.test(word);
}

export function isConnective(word: string): boolean {
  return connective.test(word);
}

/** Returns whether the text before a key says that an action on it failed, so that the reason is likely to follow. */
export function isFailedAction(before: string): boolean {
  // In "Failed to connect with token: …", the token is the means of the action, and its value follows.
  return failedAction.test(before) && !/ (?:with|using|via) ["']?$/.test(before);
}

/** Returns whether a short text starts with the words of a status or an error message. */
export function startsAsProse(text: string): boolean {
  const [first = '', second = ''] = wordsOf(text);
  if (outcome.test(first) || errorName.test(first)) return true;
  // Mongoose puts these messages after a field's name.
  if (/^(?:Cast to \S+|Validator) failed for /.test(text)) return true;
  // This is an error code such as `invalid_grant` or `NOT_FOUND`.
  if (/^(?:[a-z]+(?:_[a-z]+)+|[A-Z]+(?:_[A-Z]+)+)$/.test(first))
    return first.split('_').some((word) => outcome.test(word));
  if (/^[45]\d\d$/.test(first)) return isPlainWord(second) && !isConnective(second);
  // These two words are also popular passwords.
  if (/^(?:password|secret)$/i.test(first) && isConnective(second) && second !== 'is') return false;
  // If the next pair follows at once, the first word is a whole value.
  const isBeforePair = /^\S+ (?!error:)\w+(?:=|: \S+$)/.test(text);
  return opener.test(first) && second !== '' && second !== 'for' && second !== 'from' && !isBeforePair;
}

/**
 * Returns whether the text after a key and a colon is the rest of a sentence. `before` and `after` are short. With
 * `isGenerated`, the key names something that a machine makes, which is rarely an ordinary word.
 */
export function isProse(before: string, after: string, isGenerated: boolean): boolean {
  if (startsAsProse(after)) return true;
  const [first = '', second = '', ...others] = wordsOf(after);
  if (/^[45]\d\d$/.test(first)) return isFailedAction(before);
  if (isGenerated && /^[A-Za-z]+ is (?:an? )?(?:required|missing)\b/.test(after)) return true;
  // The reason may start with the file or the address that failed.
  if (isGenerated && isFailedAction(before) && /^(?:\/[a-z]+\/|https?:\/\/)/.test(first)) return true;
  if (!isPlainWord(first) || !isPlainWord(second) || /^\S+(?:[,;]| \S+[:=])/.test(after)) return false;
  if (isFailedAction(before)) return isGenerated || !isConnective(second);
  const reportsOutcome = [second, ...others].some(
    (word) => word === 'not' || (outcome.test(word) && word !== 'failed'),
  );
  return isGenerated && /[a-z] $/.test(before) && !isConnective(second) && reportsOutcome;
}
