import { eachMatch, endOf, type Finding } from '../findings.ts';
import { matchAt } from './extents.ts';
import { startsAsProse } from './prose.ts';

/** The prefixes that providers give their credentials, so that scanners can find them. */
const providerPrefixes = [
  '[sr]k_(?:live|test|prod)_|whsec_', // Stripe
  'gh[pousr]_|github_pat_', // GitHub
  'gl(?:pat|dt|rt|ptt|cbt|sa|c)[-_]', // GitLab and Grafana
  'xox[abeprs]-|xapp-', // Slack
  'sk-', // OpenAI and Anthropic
  'AIza|GOCSPX-|ya29\\.', // Google
  'A[KS]IA', // AWS
  'npm_|pypi-|dckr_pat_|hf_', // npm, PyPI, Docker Hub and Hugging Face
  'SG\\.|xkeysib-', // SendGrid and Brevo
  'shp(?:at|ca|pa|ss)_|sq0(?:atp|csp)-', // Shopify and Square
  'do[opr]_v1_|hv[sb]\\.|dp\\.(?:pt|st)\\.', // DigitalOcean, Vault and Doppler
  'sntry[su]_|lin_api_|PMAK-|NRAK-|ATATT3|AGE-SECRET-KEY-', // Sentry, Linear, Postman, New Relic, Atlassian and age
].join('|');

/** Each format starts with a fixed text, so one pass finds them all. */
const starts = String.raw`[Bb](?:earer|EARER|asic|ASIC)|eyJ|BEGIN |hooks\.slack\.com/|api/webhooks/|telegram\.org/bot|${providerPrefixes}`;
const formatStart = new RegExp(String.raw`\b(?:${starts})`, 'g');
/** A word also starts after a percent-encoded character or an escaped line break. This pattern is much slower. */
const escapedFormatStart = new RegExp(String.raw`(?:\b|(?<=%[\dA-Fa-f]{2}|\\[nrt]))(?:${starts})`, 'g');

const schemeToken = /[A-Za-z]+(?:\s{1,8}|%20|\+)["']?(?=[\w.~+/\ufffc!#$*@-])/y;
const bearerToken = /[^\s"'<>,;&()[\]{}\\`]+/y;
const wordAfterBearer =
  /^(?:(?:tokens?|auth|authentication|authorization|scheme|header|prefix|credentials?|must|of|is|and|or)[.:]?|(?:realm|error|scope)=?)$/i;
const base64 = /[\w+/-]+=*/y;
const word = /[\w-]+/y;
const dottedWords = /[\w-]+(?:\.[\w-]+){0,3}/y;
const restOfWebToken = /\.[\w-]*\.[\w-]*(?:\.[\w-]+\.[\w-]+)?/y;
const pemStart = /-----BEGIN [A-Z\d ]{0,32}PRIVATE KEY(?: BLOCK)?-----/y;
const pemEnd = /-----END [A-Z\d ]{0,48}-----/g;
const webhookPath =
  /hooks\.slack\.com\/(?:services|workflows|triggers)\/\w{1,32}\/\w{1,32}\/|api\/webhooks\/\d{17,20}\/|telegram\.org\/bot(?=\d)/y;

/** Finds secrets by their own format: `Bearer …`, `Basic …`, web tokens, private keys, and providers' tokens and URLs. */
export function findTokens(text: string, found: Finding[]): void {
  // A word that was read and is no token is not read again for each prefix inside it.
  let wordEnd = 0;
  eachMatch(text.includes('%') || text.includes('\\') ? escapedFormatStart : formatStart, text, (match) => {
    const { 0: prefix, index } = match;
    const isScheme = /^(?:bearer|basic)$/i.test(prefix);
    let secret: Finding | undefined;
    if (prefix === 'BEGIN ') secret = privateKeyAt(text, Math.max(0, index - 5));
    else if (prefix.includes('/')) secret = webhookAt(text, index);
    else if (isScheme) secret = schemeTokenAt(text, index);
    else if (index >= wordEnd) {
      wordEnd = endOf(match) + matchAt(word, text, endOf(match)).length;
      secret = prefix === 'eyJ' ? webTokenAt(text, index, wordEnd) : providerTokenAt(text, index, prefix);
    }
    if (!secret) return undefined;
    found.push(secret);
    // The token after a scheme may be another scheme, as when an app adds "Bearer " twice.
    return isScheme ? Math.max(secret.start, secret.end - 6) : secret.end;
  });
}

function privateKeyAt(text: string, start: number): Finding | undefined {
  if (!matchAt(pemStart, text, start)) return undefined;
  pemEnd.lastIndex = start;
  return { start, end: pemEnd.test(text) ? pemEnd.lastIndex : text.length };
}

function webhookAt(text: string, index: number): Finding | undefined {
  const start = index + matchAt(webhookPath, text, index).length;
  return start > index ? { start, end: start + matchAt(/[\w:\ufffc-]+/y, text, start).length } : undefined;
}

function schemeTokenAt(text: string, index: number): Finding | undefined {
  const scheme = matchAt(schemeToken, text, index);
  if (!/^(?:bearer|basic)[^a-z]/i.test(scheme)) return undefined;
  const start = index + scheme.length;
  if (/^bearer/i.test(scheme)) {
    const token = matchAt(bearerToken, text, start);
    const isWord = token.length < 16 && (wordAfterBearer.test(token) || startsAsProse(token));
    return isWord ? undefined : { start, end: start + token.length };
  }
  const token = matchAt(/[\w+/-]{1,1024}={0,2}/y, text, start);
  const isLogin = /^[^\p{C}:\ufffd]+:[^\p{C}\ufffd]*\ufffd?$/u.test(Buffer.from(token, 'base64').toString());
  // Without its padding, a short token cannot be told from a word.
  const isEncoded = token.length % 4 === 0 || token.length > 12;
  return isLogin && isEncoded ? { start, end: start + matchAt(base64, text, start).length } : undefined;
}

/** A signed token has three parts, and an encrypted one has five. */
function webTokenAt(text: string, start: number, headerEnd: number): Finding | undefined {
  const rest = matchAt(restOfWebToken, text, headerEnd);
  const isToken = rest.startsWith('.eyJ') || (rest !== '' && headerEnd - start >= 16);
  return isToken ? { start, end: headerEnd + rest.length } : undefined;
}

function providerTokenAt(text: string, start: number, prefix: string): Finding | undefined {
  const body = matchAt(prefix.endsWith('.') ? dottedWords : word, text, start + prefix.length);
  return isTokenBody(prefix, body.slice(0, 256)) ? { start, end: start + prefix.length + body.length } : undefined;
}

/** Tells a token from a name with the same prefix, such as `npm_config_user_agent` or `sk-learn-tutorial-2`. */
function isTokenBody(prefix: string, body: string): boolean {
  if (/^A[KS]IA/.test(prefix)) return /^[A-Z\d]{16}$|^(?=.*\d)[A-Za-z\d]{16,}$/.test(body);
  if (/^(?:[sr]k_|whsec|gh._|github|glpat|xox)/.test(prefix)) return /[A-Za-z\d]{8}/.test(body) || body.length >= 20;
  const isMixed = (part: string): boolean => part.length >= 12 && /\d/.test(part) && /[A-Za-z]/.test(part);
  const hasAllClasses = body.length >= 20 && /[A-Z]/.test(body) && /[a-z]/.test(body) && /\d/.test(body);
  return hasAllClasses || /[A-Za-z\d]{30}/.test(body) || body.split(/[._-]/).some(isMixed);
}
