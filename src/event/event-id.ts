import { isStructure, type Properties, type Value } from './value.ts';

/** An event's ID and name. */
export interface EventIdentity {
  readonly id: number | undefined;
  readonly name: string | undefined;
}

/**
 * Completes the identity that `defineEvents` or a bridge gave an event from its `EventId` property, which is a number
 * or `{ Id, Name }` as in .NET.
 */
export function mergeIdentity(
  given: EventIdentity | undefined,
  property: Value | undefined,
): EventIdentity | undefined {
  if (property === undefined || given?.id !== undefined) return given;
  const { Id, Name }: Partial<Properties> = isStructure(property) ? property : { Id: property };
  // This is the range that `defineEvents` accepts.
  const id = typeof Id === 'number' && Number.isInteger(Id) && Id >= -(2 ** 31) && Id < 2 ** 32 ? Id : undefined;
  const name = given?.name ?? (typeof Name === 'string' && Name !== '' ? Name : undefined);
  return id === undefined && name === undefined ? undefined : { id, name };
}

/** Returns an event's ID and name in the form of .NET's `EventId` property. */
export function eventIdProperty(event: {
  readonly eventId: number | undefined;
  readonly eventName: string | undefined;
}): Properties | undefined {
  const { eventId, eventName } = event;
  if (eventId === undefined && eventName === undefined) return undefined;
  return { ...(eventId !== undefined && { Id: eventId }), ...(eventName !== undefined && { Name: eventName }) };
}
