import { otelGlobals } from '../../src/context/otel.ts';
import { SafePropagator } from '../../src/context/safe-propagator.ts';

/** Wraps the propagator that the SDK chose, from its options or from `OTEL_PROPAGATORS`, in a `SafePropagator`. */
export function guardPropagator(): void {
  const globals = otelGlobals();
  if (globals?.propagation) globals.propagation = new SafePropagator(globals.propagation);
}
