import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import type { Context, ContextAPI, ContextManager } from '@opentelemetry/api';
import { moduleState } from '../global/module-state.ts';
import { contextKey, otel, otelGlobals } from './otel.ts';
import { lastThrow, recordThrow } from './last-throw.ts';
import { bindListeners, isBound } from './listener-context.ts';

/** An OpenTelemetry context manager that needs no SDK, so that scopes work in any program. */
class StorageContextManager implements ContextManager {
  private readonly storage = new AsyncLocalStorage<Context | undefined>();
  /** The manager of an SDK that started later. It stores every context from then on. */
  private successor: ContextManager | undefined;

  /** Lets `manager` take over, unless another has. Work that is already running keeps its context. */
  yieldTo(manager: ContextManager): boolean {
    if (this.successor) return false;
    this.successor = manager;
    return true;
  }

  active(): Context {
    return this.storage.getStore() ?? this.successor?.active() ?? otel().ROOT_CONTEXT;
  }

  with<Values extends unknown[], Run extends (...values: Values) => ReturnType<Run>>(
    active: Context,
    run: Run,
    receiver?: ThisParameterType<Run>,
    ...values: Values
  ): ReturnType<Run> {
    // This uses `finally` because catching and rethrowing would move Node's crash report to this line.
    let hasThrown = true;
    try {
      const { successor, storage } = this;
      const result = successor
        ? storage.run(undefined, () => successor.with(active, run, receiver, ...values))
        : storage.run(active, receiver == null ? run : run.bind(receiver), ...values);
      hasThrown = false;
      return result;
    } finally {
      if (hasThrown) recordThrow(active);
      else lastThrow.context = undefined;
    }
  }

  /** Version 1.10 of the OpenTelemetry API requires this method. */
  attach(active: Context): { dispose(): void } {
    const successor = this.successor as Partial<StorageContextManager> | undefined;
    if (successor?.attach && !this.storage.getStore()) return successor.attach(active);
    let previous: Context | undefined = this.active();
    this.storage.enterWith(active);
    return {
      dispose: (): void => {
        if (previous) this.storage.enterWith(previous);
        previous = undefined;
      },
    };
  }

  bind<Target>(active: Context, target: Target): Target {
    if (target instanceof EventEmitter) {
      if (!isBound(target)) bindListeners(target, () => active);
      return target;
    }
    if (typeof target !== 'function') return target;
    const within = (run: () => unknown): unknown => this.with(active, run);
    function bound(this: unknown, ...values: unknown[]): unknown {
      return within((): unknown => Reflect.apply(target as () => unknown, this, values));
    }
    // Express recognises an error handler by its number of parameters, so the wrapper keeps the length.
    return Object.defineProperty(bound, 'length', { value: target.length }) as Target;
  }

  enable(): this {
    return this;
  }

  disable(): this {
    this.storage.disable();
    this.successor?.disable();
    return this;
  }
}

const probeKey = contextKey('spanlog.probe');
let probe: Context | undefined;
// A manager may activate a copy of the context that it is given, as Sentry's does.
const isProbeActive = (): boolean => otel().context.active().getValue(probeKey) === true;

/** The `context` object of each copy of the API that Spanlog uses. Version 1.10 is loaded as both ESM and CommonJS. */
const copies = moduleState('contextApis', () => ({
  apis: new Set<ContextAPI>(),
  /** Set once the API's globals turn out to belong to another version. */
  getManager: undefined as (() => ContextManager) | undefined,
}));

/** Installs a context manager if OpenTelemetry has none. */
export function ensureContextManager(): void {
  const { context, ROOT_CONTEXT } = otel();
  if (context.active() !== ROOT_CONTEXT) return;
  if (context.with((probe ??= ROOT_CONTEXT.setValue(probeKey, true)), isProbeActive)) return;
  const manager = new StorageContextManager();
  // The API ignores globals that an older version registered, as Sentry 10's does beside SDK 3, and refuses to add to
  // those of any other version. Contexts are the same in all versions, so that manager is used directly.
  if (!context.setGlobalContextManager(manager))
    copies.getManager ??= (): ContextManager => otelGlobals()?.context ?? manager;
  copies.apis.add(context).forEach(useContextApi);
}

/**
 * Makes a copy of the API share Spanlog's context. The API refuses a second context manager, but an SDK that starts
 * later may depend on its own, so Spanlog's manager is made to accept it instead.
 */
export function useContextApi(api: ContextAPI): void {
  copies.apis.add(api);
  if (copies.getManager) Reflect.set(api, '_getContextManager', copies.getManager);
  if (Object.hasOwn(api, 'setGlobalContextManager')) return;
  const register = api.setGlobalContextManager.bind(api);
  api.setGlobalContextManager = (manager): boolean =>
    (otelGlobals()?.context as Partial<StorageContextManager> | undefined)?.yieldTo?.(manager) || register(manager);
}
