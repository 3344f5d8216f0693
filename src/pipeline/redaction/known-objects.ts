// Some objects keep a secret under a key that says nothing, and another property tells what the object is: a JSON Web
// Key, and the command that ioredis adds to its errors.
import { isList, type Value } from '../../event/value.ts';
import { eachMatch, endOf, type Finding } from './findings.ts';
import { endOfBrackets, quotedAt } from './text/extents.ts';

/** Returns whether a key is that of a command's arguments, or of a private member of a JSON Web Key (RFC 7518). */
export function isKnownMember(name: string): boolean {
  if (name.length > 2) return name === 'args' || name === 'oth';
  return (
    name === 'd' || name === 'k' || name === 'p' || name === 'q' || name === 'dp' || name === 'dq' || name === 'qi'
  );
}

/** Returns whether such a member is secret. `read` returns a property of its object. */
export function isSecretMember(name: string, value: Value, read: (name: string) => Value | undefined): boolean {
  if (name !== 'args') return typeof read('kty') === 'string';
  const command = read('name');
  if (typeof command !== 'string' || !isList(value)) return false;
  return sendsPassword(command, value.filter((item) => typeof item === 'string').join(' '));
}

function sendsPassword(command: string, args: string): boolean {
  if (/^auth$/i.test(command)) return true;
  return /^(?:hello|migrate|config|acl)$/i.test(command) && /\b(?:auth2?|requirepass|masterauth|setuser)\b/i.test(args);
}

const commandThenArguments = /\bname["']?: ?["'](auth|hello|migrate|config|acl)["'],\s{0,64}["']?args["']?: ?(?=\[)/gi;
const privateMember = /[{,]\s{0,64}["']?(?:[dkpq]|dp|dq|qi)["']?\s{0,8}:\s{0,8}/g;

/** Finds the same secrets in the text of such objects, as JSON or as `util.inspect` prints them. */
export function findKnownObjects(text: string, found: Finding[]): void {
  if (text.includes('args'))
    eachMatch(commandThenArguments, text, (match) => {
      const start = endOf(match);
      const end = endOfBrackets(text, start);
      if (sendsPassword(match[1] ?? '', text.slice(start, end))) found.push({ start, end });
      return end;
    });
  if (text.includes('kty') && /\bkty["']?\s{0,8}:/.test(text))
    eachMatch(privateMember, text, (match) => {
      const member = quotedAt(text, endOf(match));
      if (member) found.push(member);
      return member?.end;
    });
}
