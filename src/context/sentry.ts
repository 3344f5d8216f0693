import { moduleState } from '../global/module-state.ts';
import { contextSettings } from './settings.ts';

/** The part of Sentry's async context strategy that gives each request a scope of its own, which holds the user. */
interface Strategy {
  getIsolationScope(): unknown;
  withIsolationScope(run: (scope: unknown) => boolean): boolean;
}

/** Sentry keeps its state on `globalThis`, under its version. */
type Carrier = { readonly version?: string } & Readonly<Record<string, { readonly acs?: Strategy } | undefined>>;

const state = moduleState('sentry', () => ({ checked: undefined as Strategy | undefined, hasWarned: false }));

export function sentryStrategy(): Strategy | undefined {
  const carrier = (globalThis as { __SENTRY__?: Carrier }).__SENTRY__;
  return carrier?.[carrier.version ?? '']?.acs;
}

/**
 * Warns once if Sentry is running but cannot keep its users apart, and returns whether that is so. Sentry 10 needs its
 * own context manager for that, and does not install it if another SDK is running or it is told to set up none.
 */
export function checkSentry(): boolean {
  const strategy = sentryStrategy();
  if (state.hasWarned || !strategy || strategy === state.checked) return state.hasWarned;
  state.checked = strategy;
  if (isolates(strategy)) return false;
  state.hasWarned = true;
  contextSettings.warn(
    "Sentry is running without its context manager, so it can report one user's error as another's. Call " +
      'Sentry.init() first, and then register({ sdk: false }). With skipOpenTelemetrySetup, pass ' +
      'sdk: { contextManager: new Sentry.SentryContextManager() } to register instead.',
  );
  return true;
}

function isolates(strategy: Strategy): boolean {
  try {
    const outer = strategy.getIsolationScope();
    return strategy.withIsolationScope((inner) => inner !== outer);
  } catch {
    // A release of Sentry that works differently gives no reason for a warning.
    return true;
  }
}
