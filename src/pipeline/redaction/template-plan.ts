import { escapeBraces, type Hole, parseTemplate, type Template } from '../../event/template.ts';
import { type Finding, holeMark, merged } from './findings.ts';
import { isValueKey } from './labels.ts';
import type { KeyKind, SecretKeys } from './secret-keys.ts';
import type { SecretText } from './secret-text.ts';

/** How to redact the events of one template. */
export interface TemplatePlan {
  /** The template, with any secrets in its own text redacted. */
  readonly template: Template;
  /** What each hole's name or position says about its value, by the original slot. */
  readonly kinds: readonly KeyKind[];
  /** Whether a hole is named like the value of a name/value object. */
  readonly hasValueKey: boolean;
  /** The original slot of each slot of `template`. It is set only if redaction removed a hole. */
  readonly sources?: readonly (number | undefined)[];
}

/** What a plan needs of the redactor. */
export interface TemplateRules {
  readonly keys: SecretKeys;
  readonly secrets: SecretText;
  readonly replacementFor: (secret: string) => string;
}

/** A part of a template, and its position in the text that is searched. */
interface Piece {
  readonly token: string | Hole;
  /** True for a hole that has a value. Any other piece is rendered as it was written. */
  readonly isFilled: boolean;
  readonly start: number;
  readonly end: number;
}

/**
 * Searches a template as it will be rendered, with a mark for each hole that has a value. A mark inside a secret makes
 * the value secret, as in `Bearer {value}`. A hole without a value is text like any other, because a message such as
 * `Pwd={abc}` or `{password:abc}` only happens to parse as one.
 */
export function planTemplate(
  template: Template,
  hasValue: (slot: number) => boolean,
  rules: TemplateRules,
): TemplatePlan {
  const { keys, secrets } = rules;
  let text = '';
  const pieces = template.tokens.map((token): Piece => {
    const isFilled = typeof token !== 'string' && hasValue(token.slot);
    const start = text.length;
    text += typeof token === 'string' ? token : isFilled ? holeMark : token.text;
    return { token, isFilled, start, end: text.length };
  });
  const found = secrets.findBuiltIn(text);
  let runStart = 0;
  // The user's patterns describe values, so they are applied to the text between the holes.
  for (const runEnd of [...pieces.filter((piece) => piece.isFilled).map((piece) => piece.start), text.length]) {
    for (const one of secrets.findOptedIn(text.slice(runStart, runEnd), ''))
      found.push({ ...one, start: runStart + one.start, end: runStart + one.end });
    runStart = runEnd + 1;
  }

  const kinds = template.names.map((name) => keys.kindOf(name));
  const hasValueKey = template.names.some(isValueKey);
  const tokens = rewrite(text, pieces, merged(found), rules, (slot, kind) => {
    if (kind === 'secret' || kinds[slot] === 'plain') kinds[slot] = kind;
    else if (kind === 'route' && kinds[slot] !== kind) kinds[slot] = 'secret';
  });
  if (tokens.length === pieces.length && tokens.every((token, index) => token === template.tokens[index]))
    return { template, kinds, hasValueKey };

  const safeText = tokens.map((token) => (typeof token === 'string' ? escapeBraces(token) : token.text)).join('');
  const holes = tokens.filter(isHole);
  if (holes.length === template.tokens.filter(isHole).length)
    return { template: { ...template, text: safeText, tokens }, kinds, hasValueKey };
  // A spool stores only a template's text, so the slots must be those that parsing it again gives.
  const safe = parseTemplate(safeText);
  const sources = new Array<number | undefined>(safe.names.length).fill(undefined);
  for (const [index, hole] of safe.tokens.filter(isHole).entries()) sources[hole.slot] = holes[index]?.slot;
  return { template: safe, kinds, hasValueKey, sources };
}

function isHole(token: string | Hole): token is Hole {
  return typeof token !== 'string';
}

/** Returns the template's tokens without the secrets, and calls `mark` for each hole that is inside one. */
function rewrite(
  text: string,
  pieces: readonly Piece[],
  findings: readonly Finding[],
  rules: TemplateRules,
  mark: (slot: number, kind: KeyKind) => void,
): (string | Hole)[] {
  const tokens: (string | Hole)[] = [];
  let next = 0;
  // The text before this position has been written or replaced.
  let position = 0;
  for (const [index, { token, isFilled, start, end }] of pieces.entries()) {
    while ((findings[next]?.end ?? Infinity) <= start) next++;
    let finding = findings[next];
    const isInside = finding !== undefined && finding.start < end;
    if (isFilled && isHole(token)) {
      if (isInside) mark(token.slot, finding?.kind ?? 'secret');
      tokens.push(withoutSecretFormat(token, rules));
    } else if (!isInside) {
      tokens.push(token);
    } else {
      let safe = '';
      for (let at = next; finding && finding.start < end && position < end; finding = findings[++at]) {
        if (finding.end <= position) continue;
        const from = Math.max(finding.start, position);
        const to = endOfText(pieces, index, finding.end);
        const secret = text.slice(from, to);
        const isWhole = from === finding.start && to === finding.end;
        const isKept = !isWhole && isSyntax(secret, from > finding.start || text.endsWith('//', from));
        safe +=
          text.slice(position, from) +
          (isKept ? secret : rules.replacementFor((isWhole && finding.canonical) || secret));
        position = to;
      }
      safe = (safe + text.slice(position, Math.max(position, end))).toWellFormed();
      // Adjacent text is joined, so that a message without holes stays a single token.
      const last = tokens.at(-1);
      if (typeof last === 'string') tokens[tokens.length - 1] = last + safe;
      else tokens.push(safe);
    }
    position = Math.max(position, end);
  }
  return tokens;
}

/** Returns `limit`, or the position of the first filled hole between a piece and `limit`. */
function endOfText(pieces: readonly Piece[], from: number, limit: number): number {
  for (let index = from; index < pieces.length; index++) {
    const { start, isFilled } = pieces[index] as Piece;
    if (start >= limit) break;
    if (isFilled) return start;
  }
  return limit;
}

/**
 * Returns whether the text beside a secret hole only gives the secret its form, as in `Bearer {token}`, `sid={id}` and
 * `://ada:{password}@`.
 */
function isSyntax(text: string, mayBeUser: boolean): boolean {
  if (text.length > 64) return false;
  const rest = text.replace(/^[A-Za-z][A-Za-z-]* +/, '').replace(/[A-Za-z_.-]+(?:=|":)/g, '');
  return !/[\p{L}\p{N}]/u.test(rest) || (mayBeUser && /^[\w.-]+:$/.test(text));
}

/** The template is logged too, so a secret that parses as a hole's format must go, even if the hole has a value. */
function withoutSecretFormat(hole: Hole, { secrets }: TemplateRules): Hole {
  const { format, text } = hole;
  if (format === undefined || /^(?:[A-Za-z]\d{0,2}|[#0.,% ]+[a-z]{0,2})$/.test(format)) return hole;
  if (secrets.replace(text, () => '') === text) return hole;
  return { ...hole, format: undefined, text: `${text.slice(0, text.indexOf(':'))}}` };
}
