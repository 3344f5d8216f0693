import type { EventEmitter } from 'node:events';
import type { Context } from '@opentelemetry/api';
import { privateName } from '../global/module-state.ts';
import { otel } from './otel.ts';

type Listener = ((...values: unknown[]) => unknown) & { listener?: Listener };
type Method = (this: EventEmitter, event: string | symbol, listener: Listener) => EventEmitter;

interface Binding {
  /** Returns the context for a listener. It is called when the listener is added. */
  choose: () => Context;
  readonly add: Method;
  readonly prepend: Method;
  readonly remove: Method;
  readonly bound: { event: string | symbol; listener: Listener; wrapper: Listener }[];
}

const bindingKey = Symbol.for(privateName('listenerContext'));
type Bound = EventEmitter & { [bindingKey]: Binding };

export function isBound(emitter: EventEmitter): boolean {
  return bindingKey in emitter;
}

/** Returns the context that a listener would get if it were added now, or undefined if the emitter is not bound. */
export function boundContextOf(emitter: object): Context | undefined {
  return (emitter as Partial<Bound>)[bindingKey]?.choose();
}

/**
 * Makes listeners that are added from now on run in the context that `choose` returns. Otherwise a listener runs in the
 * context of whoever emits the event, which for a request's body is the connection.
 */
export function bindListeners(emitter: EventEmitter, choose: () => Context): void {
  if (isBound(emitter)) {
    (emitter as Bound)[bindingKey].choose = choose;
    return;
  }
  const target = emitter as unknown as Record<string, Method> & { [bindingKey]: Binding };
  const { on: add, prependListener: prepend, removeListener: remove } = emitter as unknown as Binding & typeof methods;
  target[bindingKey] = { choose, add, prepend, remove, bound: [] };
  target.on = target.addListener = methods.on;
  target.off = target.removeListener = methods.removeListener;
  target.prependListener = methods.prependListener;
  // The prototype's `once` calls our `on`. Another context manager's own `once` would override our context, so it is
  // replaced.
  if (Object.hasOwn(target, 'once')) {
    const inherited = Object.getPrototypeOf(target) as Record<'once' | 'prependOnceListener', Method>;
    target.once = inherited.once;
    target.prependOnceListener = inherited.prependOnceListener;
  }
}

const methods: Record<'on' | 'prependListener' | 'removeListener', Method> = {
  on(event, listener) {
    const binding = (this as Bound)[bindingKey];
    return binding.add.call(this, event, wrap(binding, event, listener));
  },
  prependListener(event, listener) {
    const binding = (this as Bound)[bindingKey];
    return binding.prepend.call(this, event, wrap(binding, event, listener));
  },
  removeListener(event, listener) {
    const { bound, remove } = (this as Bound)[bindingKey];
    const index = bound.findLastIndex(
      (entry) => entry.event === event && (entry.listener === listener || entry.listener.listener === listener),
    );
    return remove.call(this, event, index < 0 ? listener : (bound.splice(index, 1)[0]?.wrapper ?? listener));
  },
};

/** `removeAllListeners` bypasses this bookkeeping, so on a long-lived emitter the oldest entries are dropped. */
const maxRemembered = 256;

function wrap(binding: Binding, event: string | symbol, listener: Listener): Listener {
  if (typeof listener !== 'function') return listener;
  const chosen = binding.choose();
  const wrapper: Listener = function (this: unknown, ...values) {
    return otel().context.with(chosen, listener, this, ...values);
  };
  // Node reads this property to list a wrapped listener and to remove it.
  wrapper.listener = listener.listener ?? listener;
  if (binding.bound.push({ event, listener, wrapper }) > maxRemembered) binding.bound.shift();
  return wrapper;
}
