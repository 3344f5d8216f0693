import { eachMatch, endOf, type Finding, holeMark, textBefore } from '../findings.ts';
import type { KeyKind, SecretKeys } from '../secret-keys.ts';
import { holdsSecret } from '../secret-values.ts';
import { matchAt, quotedAt } from './extents.ts';
import { isConnective, startsAsProse } from './prose.ts';

/** Flags that take a password only in some programs. Elsewhere `-p` is a port and `-u` is a user. */
const programsOfFlag = new Map([
  ['-u', /\bcurl\b/],
  ['--user', /\bcurl\b/],
  ['--proxy-user', /\bcurl\b/],
  ['-p', /\b(?:(?:docker|podman|az|helm registry)\W+login|mongo(?:sh|dump|restore))\b|\bsshpass\W*$/],
  ['-a', /\bredis-cli\b/],
  ['-P', /\bsqlcmd\b/],
]);
/** These programs take the password directly after `-p`, without a space. */
const mysql = /\b(?:mysql|mariadb)(?:-?dump|admin)?(?![\w:-])/;

/** Returns what a flag says about the argument after it. `command` is the end of the command line before the flag. */
export function kindOfFlag(flag: string, command: () => string, keys: SecretKeys): KeyKind {
  const programs = keys.withDefaults ? programsOfFlag.get(flag) : undefined;
  if (programs) return programs.test(command()) ? 'secret' : 'plain';
  const name = /^--?(?!no-|ask-|with-|use-)([A-Za-z][\w.-]+)$/.exec(flag)?.[1];
  return keys.kindOfData(name);
}

/** Returns whether an argument is MySQL's `-p` with the password attached. */
export function isAttachedPassword(argument: string, command: () => string, keys: SecretKeys): boolean {
  // Docker's `-p3306:3306` publishes a port.
  return keys.withDefaults && /^-p(?!\d+:\d)\S/.test(argument) && mysql.test(command());
}

/** In JSON text, the arguments of an array are separated by quotes and a comma. */
const flagThenGap = /(?<=^|[\s"'])(--?[A-Za-z][\w.-]{0,63})(\\?["'],\s{0,64}(?=\\?["'])|[ \t]{1,64})?/g;
const argument = /[^\s"']+/y;

/** Finds the arguments of flags such as `--password` in a command line. */
export function findArguments(text: string, keys: SecretKeys, found: Finding[]): void {
  eachMatch(flagThenGap, text, (match) => {
    const [, flag = '', gap] = match;
    const command = (): string =>
      textBefore(text, match.index, 256)
        .split(/[\n|]|&&/)
        .at(-1) ?? '';
    const isAttached = isAttachedPassword(
      text.slice(match.index, match.index + 12).replace(/^-p\\?",/, ''),
      command,
      keys,
    );
    const kind = isAttached ? 'secret' : gap ? kindOfFlag(flag, command, keys) : 'plain';
    if (kind === 'plain') return undefined;
    const start = isAttached ? match.index + 2 : endOf(match);
    const quoted = quotedAt(text, start);
    const secret = quoted ?? { start, end: start + matchAt(argument, text, start).length };
    const value = text.slice(secret.start, secret.end);
    // These are the next flag, a placeholder in a usage text, and a sentence such as "--password is required".
    const isOther = /^(?:--|-[A-Za-z]$|<\w|\[\w)/.test(value) || isConnective(value);
    const words = text.slice(start, start + 64).replace(/ -.*/s, '');
    if (!quoted && (isOther || startsAsProse(words))) return start;
    if (quoted && value.startsWith('--')) return start;
    if (value === holeMark) found.push({ ...secret, kind });
    else if (holdsSecret(kind, /^\d{1,9}$/.test(value) ? Number(value) : value, keys)) found.push(secret);
    return secret.end;
  });
}
