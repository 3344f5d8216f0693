import { type Finding, merged } from './findings.ts';
import { findKnownObjects } from './known-objects.ts';
import type { PersonalData } from './personal/personal-data.ts';
import type { SecretKeys } from './secret-keys.ts';
import { CleanFrames } from './stack-frames.ts';
import { findArguments } from './text/command-line.ts';
import { findRefusedValues } from './text/error-messages.ts';
import { findUnescaped } from './text/escapes.ts';
import { findAfterKeywords } from './text/keywords.ts';
import { findLabelledValues, findPairs } from './text/pairs.ts';
import { findAfterPhrases } from './text/phrases.ts';
import { findInsertedSecrets } from './text/sql.ts';
import { findTokens } from './text/token-formats.ts';
import { findUrlCredentials } from './text/url-credentials.ts';
import { findElements } from './text/xml.ts';

const maxEscapeLevels = 2;

/**
 * A quick pre-check that lets names and words through, which most logged strings are. A loop is used because starting a
 * RegExp costs more than reading such a string.
 */
function mayHoldSecret(text: string): boolean {
  if (text.length < 8) return text.length >= 5 && /[:=<%]/.test(text);
  let previous = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const lowerCase = code | 0x20;
    // Without digits or punctuation, a secret follows "Bearer", "Basic" or "identified", or starts like `AIza` or `AKIA`.
    const isEndOfKeyword = code === 0x20 && (previous === 0x72 || previous === 0x63 || previous === 0x64);
    if (isEndOfKeyword || code === 0x49 || (code !== 0x20 && (lowerCase < 0x61 || lowerCase > 0x7a))) return true;
    previous = lowerCase;
  }
  return false;
}

/**
 * Finds secrets inside strings. Every rule reads the original text and reports ranges of it, so no rule can hide the
 * evidence that another needs.
 *
 * The built-in rules take linear time. Each either reads a bounded distance from where it starts, or goes on after all
 * that it has read.
 */
export class SecretText {
  private readonly keys: SecretKeys;
  private readonly patterns: readonly RegExp[];
  private readonly personalData: PersonalData | undefined;
  private readonly hasOwnRules: boolean;
  private readonly frames = new CleanFrames((text) => this.findBuiltIn(text).length === 0);

  constructor(keys: SecretKeys, patterns: readonly RegExp[] = [], personalData?: PersonalData) {
    this.keys = keys;
    this.patterns = patterns.map((pattern) => new RegExp(pattern, `${pattern.flags.replace(/[gyd]/g, '')}gd`));
    this.personalData = personalData;
    this.hasOwnRules = patterns.length > 0 || personalData !== undefined;
  }

  /** Replaces each secret in a text. `key` is the name of the property that holds the text, if there is one. */
  replace(text: string, replace: (secret: string) => string, key: string = ''): string {
    return this.hasOwnRules || mayHoldSecret(text) ? this.replaceAll(text, replace, key) : text;
  }

  private replaceAll(text: string, replace: (secret: string) => string, key: string): string {
    const found = key === 'stack' && this.frames.isCleanStack(text) ? [] : this.findBuiltIn(text);
    if (this.hasOwnRules) for (const finding of this.findOptedIn(text, key)) found.push(finding);
    if (found.length === 0) return text;
    let safe = '';
    let position = 0;
    for (const { start, end, canonical } of merged(found)) {
      safe += text.slice(position, start) + replace(canonical ?? text.slice(start, end));
      position = end;
    }
    // A pattern without the `u` flag can split a surrogate pair.
    return (safe + text.slice(position)).toWellFormed();
  }

  /** Finds what the built-in rules and the secret keys identify. The findings are in no order, and may overlap. */
  findBuiltIn(text: string): Finding[] {
    return mayHoldSecret(text) ? this.search(text, maxEscapeLevels) : [];
  }

  private search(text: string, escapeLevels: number): Finding[] {
    const { keys } = this;
    const found: Finding[] = [];
    const hasKey = keys.mayOccurIn(text);
    if (hasKey) {
      findPairs(text, keys, found);
      findLabelledValues(text, keys, found);
      if (text.includes(':')) findAfterPhrases(text, keys, found);
      findRefusedValues(text, keys, found);
      if (text.includes('<')) findElements(text, keys, found);
      if (/values\s*\(/i.test(text)) findInsertedSecrets(text, keys, found);
    }
    if (text.includes('-') && /(?:^|[\s"'])-/.test(text)) findArguments(text, keys, found);
    if (keys.withDefaults) {
      if (hasKey || text.includes('IDENTIFIED') || text.includes('dentified')) findAfterKeywords(text, keys, found);
      if (text.includes('@') || text.includes('%40')) findUrlCredentials(text, found);
      if (text.includes('{')) findKnownObjects(text, found);
      findTokens(text, found);
    }
    if (escapeLevels > 0 && text.includes('\\') && (hasKey || text.includes('\\/') || text.includes('\\"')))
      findUnescaped(text, (unescaped) => this.search(unescaped, escapeLevels - 1), found);
    return found;
  }

  /** Finds the matches of the user's patterns, and the kinds of personal data that the user chose. */
  findOptedIn(text: string, key: string): Finding[] {
    const found: Finding[] = [];
    this.personalData?.find(text, key, found);
    try {
      for (const pattern of this.patterns) {
        if (text.search(pattern) < 0) continue;
        for (const match of text.matchAll(pattern)) {
          const [start, end] = match.indices?.[1] ?? [match.index, match.index + match[0].length];
          found.push({ start, end });
        }
      }
    } catch {
      // A pattern ran out of stack on a huge string. Any part of it may be a secret, so all is hidden.
      found.push({ start: 0, end: text.length });
    }
    return found;
  }
}
