import type { IncomingMessage } from 'node:http';
import type { NodeIncoming } from '../incoming/incoming.ts';

// express-ws opens the WebSocket first, and then routes its request with `/.websocket` added to the path. It adds the
// same suffix to its routes.
const suffix = /\/\.websocket(?=[?,]|$)/g;

function withoutSuffix(text: string): string {
  return text.replace(suffix, (_, offset: number) => (offset === 0 ? '/' : ''));
}

export function isExpressWs(message: IncomingMessage): boolean {
  return Object.hasOwn(message, 'wsHandled');
}

/** Describes a request from express-ws with the path and the route that the client and the app know. */
export function fromExpressWs<Request, Response>(
  incoming: NodeIncoming<Request, Response>,
): NodeIncoming<Request, Response> {
  return {
    ...incoming,
    url: withoutSuffix(incoming.url),
    watchRoute() {
      const readRoute = incoming.watchRoute?.();
      return (): string | undefined => {
        const route = readRoute?.();
        return route && withoutSuffix(route);
      };
    },
    watchAcceptance: (accept) => watchHandled(incoming.message, accept),
  };
}

/** express-ws sets `wsHandled` just before it calls a route's handler. */
function watchHandled(message: IncomingMessage, accept: () => void): void {
  let isHandled = Reflect.get(message, 'wsHandled') as boolean;
  if (isHandled) accept();
  Object.defineProperty(message, 'wsHandled', {
    configurable: true,
    enumerable: true,
    get: (): boolean => isHandled,
    set(value: boolean): void {
      isHandled = value;
      if (value) accept();
    },
  });
}
