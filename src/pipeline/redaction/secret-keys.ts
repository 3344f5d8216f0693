import { memoizeByString } from '../../event/memoize.ts';
import { isHarmlessValue } from './harmless-values.ts';

/**
 * What a key says about its value. `holdsSecret` decides the kinds between `plain` and `secret` from the value.
 *
 * - `unsure`: a secret word with an unknown word after it, as in `apiKeyAcme`.
 * - `likely`: the same for a password, which people choose and which may be any text, as in `DB_PASSWORD_REPLICA`.
 * - `route`: a path that ends in a secret word, such as `/oauth/token`, which may be followed by a status.
 * - `count`: a plural such as `tokens`, which holds either credentials or their number.
 * - `measure`: a metric about tokens, such as `costPerToken`.
 * - `pass`: that word alone, which is also the opposite of "fail".
 * - `directory`: the shell's `PWD`, which ODBC uses for a password.
 */
export type KeyKind = 'plain' | 'unsure' | 'likely' | 'route' | 'count' | 'measure' | 'pass' | 'directory' | 'secret';

// The next patterns are tested against a key's letters and digits in lower case, so that any spelling matches.
const secretKeyTypes =
  'api|private|priv|access|account|subscription|encryption|decryption|signing|master|shared|hmac|auth|ssh|tls|ssl|license|licence|servicerole|functions';
const passwordOwners = 'db|smtp|user|admin|root|mysql|redis|pg|ssh|ftp|mail|key|store|proxy';
const secretWords = `password|passwd|pswd|pwd|passphrase|passcode|secret|token|authorization|cookie|credential|jwt|(?:${secretKeyTypes})key|(?:${passwordOwners})pass|accesssignature|jsessionid|phpsessid|connectsid|aspnetsessionid|authheader|clientassertion|clientkeydata|dockerconfigjson|dockercfg`;
/** Words that name a form or a variant of a secret: `passwordHash` and `JWT_SECRET_PROD` are as secret as the first word. */
const variants =
  'value|hash|hashed|digest|salt|key|header|string|str|text|plain|raw|data|json|base|b64|hex|pem|der|bytes|buffer|content|encoded|encrypted|enc|jar|confirm|confirmation|repeat|again|old|new|current|previous|prev|primary|secondary|backup|fallback|prod|production|dev|development|staging|stage|test|qa|uat|live|sandbox|local|v(?=\\d)';
const endsInSecret = new RegExp(`((?:${secretWords})s?)(?:(?:${variants})\\d{0,3}){0,4}\\d*$`);

// The next patterns are tested against a key's words in lower case, joined by spaces.
const shortSecret = new RegExp(`(?:^| )(pass|pw|psk|otp|totp|creds)(?: (?:${variants}|v|\\d+)){0,4}$`);
const otherPass =
  /(?:^| )(?:by|first|second|third|last|next|final|single|multi|one|two|per|render|compiler?|low|high|band|boarding|season|day|tests?|checks?|did|should|must|will|all|num|total) pass\b/;
/** Tokens that mark a position or an operation, and grant nothing. A `facebookPageToken` is a credential. */
const harmlessToken =
  /(?:(?:^|(?:^| )(?:next|prev|previous|first|last|start|current|list|query|params?|request) )page|(?:^| )(?:next|nextpage|next (?:forward|backward)|continuation|continue|pagination|paging|cursor|scroll|starting|after|before|sync|skip|delta|cancel|cancellation|idempotency|concurrency|client request|unexpected|eos|bos|pad|stop)) ?tokens?(?: \d+)?$/;
const measuredToken =
  /(?:^| )(?:per|to (?:first|last|next)|inter|cost|price|latency|duration|ms|avg|average|mean|max|min|num|count|total|input|output|prompt|completion)(?: [a-z]+)? tokens?(?: \d+)?$|^(?:first|last) token$/;
const numericCredential =
  /\b(?:otp|totp|mfa|fa|sms|pin|one time|backup|recovery|reset|verification|auth|access|refresh) token$|\b(?:otp|totp|mfa|fa|pin|backup|recovery) tokens$/;
const secretThenMore = new RegExp(
  `(?:^| )(?:password|passwd|pwd|pass|passphrase|secret|token|authorization|cookie|credential|jwt|(?:${secretKeyTypes}) ?key)s? (.+)$`,
);
/** Words that make a key describe a secret and not hold it, as in `secretName` and `tokenExpiresAt`. */
const describing =
  /\b(?:id|uuid|name|type|kind|count|length|size|at|on|time|timestamp|date|age|ttl|expir[a-z]*|lifetime|url|uri|endpoint|host|server|domain|path|file|filename|dir|arn|ref|reference|version|policy|rule|pattern|regex|format|prefix|suffix|hint|last|label|description|status|state|error|reason|message|source|provider|issuer|audience|subject|scope|alg|algorithm|method|mode|strategy|scheme|encoding|owner|username|email|region|field|param|fingerprint|thumbprint|kid|jti|address|contract|symbol|model|bucket|manager|store|template|consent|through|[jt]s)s?\b/;

const ownedPassword = new RegExp(`(?:^| )(?:password|passwd|pwd|passphrase|(?:${passwordOwners}) pass) `);
/** The words after a password that are about its handling, as in `passwordStrength`, or that go on with a sentence. */
const aboutPassword =
  /\b(?:[a-z]{2,}ed|(?:hash|match|miss|pend|process|sett)ing|strength|score|entropy|complexity|reset|change|update|rotation|recovery|history|attempt|retries|failure|fail|success|result|check|match|mismatch|valid|invalid|validation|validator|verification|requirement|min|max|too|round|iteration|cost|timeout|interval|ms|second|minute|hour|day|auth|authentication|login|grant|flow|form|page|link|input|placeholder|prompt|title|help|option|config|level|visibility|hasher|encoder|service|backend|engine|stdin|command|sent|set|is|was|not|for|of|from|to|in|with|by)s?\b/;

/** A variable such as `STRIPE_KEY` usually holds a credential, but these keys find data or are public. */
const lookupKey =
  /\b(?:sort|partition|hash|range|row|primary|foreign|cache|storage|object|s 3|redis|lock|routing|idempotency|project|public|publishable|site) key$/;

/** A quick pre-check: text that does not match this contains none of the built-in keys. */
const builtInKeyHint: RegExp =
  /pass|ps[wk]|pw|secret|token|auth(?:oriz|[ _-]?header|(?:entication)?(?![a-z/.]))|cookie|cred|jwt|key|sig|otp|sess(?:ion)?id|s(?:id|ession)=|connect\.?sid|bearer|client.?assertion|dockerc/i;

function wordsOf(key: string): string[] {
  return key.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}]+|\d+/gu)?.map((word) => word.toLowerCase()) ?? [];
}

function builtInKind(key: string): KeyKind {
  const letters = key.toLowerCase().replace(/[^a-z\d]+/g, '');
  if (!builtInKeyHint.test(letters)) return 'plain';
  if (/(?:^|\.)(?:OLD)?PWD$/.test(key)) return 'directory';
  // This is Django's cookie. In other spellings, a session ID is usually logged to correlate events.
  if (key === 'sessionid') return 'secret';
  if (letters.endsWith('accesscontrolallowcredentials')) return 'unsure';
  const words = wordsOf(key).join(' ');
  const word = endsInSecret.exec(letters)?.[1];
  if (word?.startsWith('token')) {
    if (harmlessToken.test(words)) return 'plain';
    if (numericCredential.test(words)) return 'secret';
    if (measuredToken.test(words)) return 'measure';
    return word === 'tokens' ? 'count' : 'secret';
  }
  if (word !== undefined) return 'secret';
  if (otherPass.test(words)) return 'plain';
  if (shortSecret.test(words)) return words === 'pass' ? 'pass' : 'secret';
  if (/(?:^| )(?:auth|authentication|bearer|(?:app|application|consumer|session) key)$/.test(words)) return 'unsure';
  if (/^[A-Z\d_]+_KEY$/.test(key) && !lookupKey.test(words)) return 'unsure';
  const rest = secretThenMore.exec(words)?.[1];
  if (rest === undefined || describing.test(rest)) return 'plain';
  return namesPassword(key, words) && !aboutPassword.test(rest) ? 'likely' : 'unsure';
}

function namesPassword(key: string, words: string): boolean {
  // The last two words of a message are tried as a key in this form, as for `log.info('Password hashing took', time)`.
  if (/^[A-Za-z]+_[a-z]+$/.test(key)) return false;
  return ownedPassword.test(words) || /(?:^|_)SECRET_[A-Z\d_]+$/.test(key);
}

/** A user's pattern can run out of stack on a huge key, and then the key counts as secret. */
function mayMatch(key: string, pattern: RegExp): boolean {
  try {
    return key.search(pattern) >= 0;
  } catch {
    return true;
  }
}

/**
 * Classifies a key by its last words, ignoring letter case and punctuation. `accessToken` is secret, and `tokenCount`
 * is not.
 */
export class SecretKeys {
  /** Classifies a key. Results are cached. */
  readonly kindOf: (key: string) => KeyKind;
  readonly withDefaults: boolean;
  private readonly hasAdded: boolean;
  private readonly isAdded: (key: string) => boolean;
  /** Tests the user's keys alone. It is set only if one of them is secret just inside a certain parent. */
  private readonly isAddedPath: ((path: string) => boolean) | undefined;

  constructor(added: readonly (string | RegExp)[], withDefaults: boolean) {
    const texts = added.filter((key) => typeof key === 'string');
    const patterns = added.filter((key) => typeof key !== 'string');
    // Only the last two segments of a dotted path are compared, so pino's longer paths work too.
    const names = new Set(texts.map((key) => wordsOf(key.split('.').slice(-2).join('.')).join('')));
    const isAdded = (key: string): boolean => {
      if (patterns.some((pattern) => mayMatch(key, pattern))) return true;
      const end = key.slice(-128);
      // The second `{ssn}` hole of a template becomes the property `ssn_2`, which must match too.
      const spellings = names.size > 0 ? [wordsOf(end), wordsOf(end.replace(/_\d+$/, ''))] : [];
      return spellings.some((words) => words.some((_, index) => names.has(words.slice(index).join(''))));
    };
    this.withDefaults = withDefaults;
    this.isAdded = isAdded;
    this.hasAdded = added.length > 0;
    this.isAddedPath = texts.some((key) => key.includes('.')) ? memoizeByString(isAdded) : undefined;
    this.kindOf = memoizeByString((key) =>
      isAdded(key) ? 'secret' : withDefaults ? builtInKind(key.slice(-128)) : 'plain',
    );
  }

  /** Returns whether the user made a key secret inside this parent. */
  hasPath(parent: string, key: string): boolean {
    return this.isAddedPath?.(`${parent}.${key}`) ?? false;
  }

  /** Returns whether a value shows that a built-in key names no secret here, as in `credentials: 'include'`. */
  isHarmless(key: string, value: unknown): boolean {
    return typeof value === 'string' && isHarmlessValue(key, value) && !this.isAdded(key);
  }

  /** A quick pre-check: if it returns false, the text contains no secret key. */
  mayOccurIn(text: string): boolean {
    return this.hasAdded || builtInKeyHint.test(text);
  }

  /** Classifies a string that may be a key or may be any other data, such as an item of a list. */
  kindOfData(text: unknown): KeyKind {
    const mayBeKey =
      typeof text === 'string' && text.length <= 128 && this.mayOccurIn(text) && !/=|\s(?!key$)/i.test(text);
    return mayBeKey ? this.kindOf(text) : 'plain';
  }
}
