import { sentryStrategy } from '../../src/context/sentry.ts';

// Sentry writes members of its own into the `baggage` header, before or after Spanlog does, and decides for itself
// which hosts get them. They are neither the app's choice nor Spanlog's to remove.

function membersOf(value: unknown): string[] {
  const members = [value ?? []].flat().flatMap((line) => String(line).split(','));
  return members.map((member) => member.trim()).filter((member) => member !== '');
}

function isSentrys(member: string): boolean {
  return member.startsWith('sentry-');
}

/** Returns Sentry's members of a header's value, or nothing if it is not `baggage` or Sentry is not running. */
export function sentryMembersOf(lowerCaseName: string, value: unknown): string[] {
  return lowerCaseName === 'baggage' && sentryStrategy() ? membersOf(value).filter(isSentrys) : [];
}

/** Returns the other members, in a form that can be compared. */
export function withoutSentryMembers(value: unknown): string {
  return String(
    membersOf(value)
      .filter((member) => !isSentrys(member))
      .sort(),
  );
}

/** Returns the headers with Sentry's members in their `baggage`, which is added if they have none. */
export function withSentryMembers(headers: [string, string][], members: readonly string[]): [string, string][] {
  if (members.length === 0) return headers;
  const own = membersOf(headers.find(([name]) => name === 'baggage')?.[1]).filter((member) => !isSentrys(member));
  return [...headers.filter(([name]) => name !== 'baggage'), ['baggage', [...own, ...new Set(members)].join(',')]];
}
