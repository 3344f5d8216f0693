import type { IncomingMessage } from 'node:http';
import { type Context, context } from '@opentelemetry/api';
import { scopeOf } from '../../src/context/scope.ts';
import { moduleState } from '../../src/global/module-state.ts';
import { requestStateOf } from '../incoming/request-state.ts';
import { type Layer, type Routing, stackOf } from './layer.ts';
import { noteLayer } from './route.ts';

type Handle = (this: Layer, ...values: unknown[]) => unknown;

/** The methods with which Express 4 and 5 call a handler, and the position of the request among their arguments. */
const methods = { handle_request: 0, handle_error: 1, handleRequest: 0, handleError: 1 };

const patched = moduleState('expressLayers', () => new WeakSet<object>());

/**
 * Patches the layers of the app's copy of Express, once. A request then knows which layers it is in, and each of its
 * handlers starts in its context.
 */
export function patchLayers(app: Routing | undefined): void {
  if (!app || patched.has(app)) return;
  patched.add(app);
  const [first] = stackOf(app);
  const prototype = first && (Object.getPrototypeOf(first) as Record<string, Handle | undefined>);
  if (!prototype || patched.has(prototype)) return;
  patched.add(prototype);
  for (const [name, position] of Object.entries(methods)) {
    const original = prototype[name];
    if (typeof original !== 'function') continue;
    prototype[name] = function handleInContext(...values): unknown {
      const request = values[position] as IncomingMessage | undefined;
      if (!request) return original.apply(this, values);
      noteLayer(request, this);
      const lost = lostContextOf(request);
      return lost ? context.with(lost, original, this, ...values) : original.apply(this, values);
    };
  }
}

/**
 * Middleware that calls `next` from a pool's callback continues in the context of another request, or of none. Returns
 * the context that the request last had in that case. A job's context is kept, since the app may have started the job.
 */
function lostContextOf(request: IncomingMessage): Context | undefined {
  const state = requestStateOf(request);
  if (!state) return undefined;
  const active = context.active();
  const operation = scopeOf(active)?.operation;
  if (operation !== state.operation && (!operation || operation.request)) return state.lastContext;
  state.lastContext = active;
  return undefined;
}
