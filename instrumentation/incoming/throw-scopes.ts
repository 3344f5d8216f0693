import { inspect } from 'node:util';
import type { SharedScope, ThrowObserver } from '../../src/global/interface.ts';

/** A request remembers this many of its latest scopes. */
const maxScopes = 1024;

/**
 * Finds the scope that a request's error was thrown out of. By the time a framework has caught the error, that scope is
 * no longer active.
 *
 * A handler on a scope's promise would keep its rejection from ever being unhandled, and returning a derived promise
 * would leave one unhandled that the app had caught. The promises are therefore only inspected, once there is an error.
 */
export class ThrowScopes implements ThrowObserver {
  private thrown: { readonly scope: SharedScope; readonly error: unknown }[] | undefined;
  /** The references are weak, so that a long request does not retain the result of each scope. */
  private promises: { readonly scope: SharedScope; readonly promise: WeakRef<Promise<unknown>> }[] | undefined;

  threw(scope: SharedScope, error: unknown): void {
    if ((this.thrown ??= []).push({ scope, error }) > maxScopes) this.thrown.shift();
  }

  returned(scope: SharedScope, promise: Promise<unknown>): void {
    if ((this.promises ??= []).push({ scope, promise: new WeakRef(promise) }) > maxScopes) this.promises.shift();
  }

  /** Returns the innermost such scope. If several at one depth failed with this very value, none of them is chosen. */
  scopeOf(error: unknown): SharedScope | undefined {
    const scopes = [
      ...(this.thrown ?? []).filter((entry) => entry.error === error),
      ...(this.promises ?? []).filter(({ promise }) => isRejectedWith(promise.deref(), error)),
    ].map(({ scope }) => scope);
    let innermost: SharedScope | undefined;
    for (const scope of scopes.sort((first, second) => first.depth - second.depth)) {
      if (scopes.some((other) => other !== scope && other.depth === scope.depth)) break;
      innermost = scope;
    }
    return innermost;
  }
}

/** With these options, `inspect` runs no code of the app's and reads little of a value. */
const shallow = { depth: 0, customInspect: false, showProxy: true, maxStringLength: 200, breakLength: Infinity };

/** `inspect` is the only way to read the state of a promise without handling it. */
function isRejectedWith(promise: Promise<unknown> | undefined, error: unknown): boolean {
  if (!promise) return false;
  const [, reason] = /^[^{]*\{\s*<rejected> ([^]*)$/.exec(inspect(promise, shallow)) ?? [];
  if (reason === undefined) return false;
  if (Object(error) !== error) {
    const text = inspect(error, shallow);
    return reason.startsWith(text) && /^[\s,]/.test(reason.slice(text.length));
  }

  // Two errors can have the same text, so the error is recognised by an inspector that it has for this one call.
  const target = error as object;
  const own = Object.getOwnPropertyDescriptor(target, inspect.custom);
  let isReason = false;
  const value = (): string => String((isReason = true));
  if (!Reflect.defineProperty(target, inspect.custom, { value, configurable: true })) return false;
  try {
    inspect(promise, { ...shallow, customInspect: true });
  } catch {
    // The promise has another reason, whose own inspector threw.
  } finally {
    if (own) Object.defineProperty(target, inspect.custom, own);
    else Reflect.deleteProperty(target, inspect.custom);
  }
  return isReason;
}
