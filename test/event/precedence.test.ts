import { runInNewContext } from 'node:vm';
import mongoose from 'mongoose';
import pino from 'pino';
import { getLogger, withScope } from 'spanlog';
import { captureConsole, pinoDestination, winstonTransport } from 'spanlog/bridges';
import { SpanlogLogger } from 'spanlog/nest';
import { describe, expect, onTestFinished, test } from 'vitest';
import winston from 'winston';
import { collectEvents } from '../support/events.ts';
import { untypedLog as log } from './every-format.ts';

// No redaction rule knows the field `recovery` or this text, so only `toJSON` can hide it.
const hidden = 'h1dd3n';
const transform = (_: unknown, { recovery: _recovery, ...shown }: Record<string, unknown>) => shown;
const User = mongoose.model(
  'User',
  new mongoose.Schema({ name: String, recovery: [String] }, { toJSON: { transform } }),
);
const Team = mongoose.model('Team', new mongoose.Schema({ members: [User.schema] }));
const user = () => new User({ name: 'ada', recovery: [hidden] });
const hiding = <Base extends new (...args: any[]) => object>(base: Base) =>
  class extends base {
    name = 'ada';
    recovery = hidden;
    toJSON() {
      return { name: this.name };
    }
    override toString() {
      return this.recovery;
    }
  };

const objects: Record<string, () => any> = {
  'a Mongoose document': user,
  'a class': () => new (hiding(Object))(),
  'an object literal': () => ({ name: 'ada', recovery: hidden, toJSON: () => ({ name: 'ada' }) }),
  'a subclass of Map': () => new (hiding(Map))([['recovery', hidden]]),
  'a subclass of Array': () => new (hiding(Array))(hidden),
  'a subclass of Date': () => new (hiding(Date))(0),
  'a subclass of Error': () => new (hiding(Error))('failed'),
};
const viaPino = () => pino(pinoDestination());
const viaWinston = () => winston.createLogger({ transports: [winstonTransport()] });
const places: Record<string, (value: any) => unknown> = {
  '{x}': (value) => log.info('{x}', value),
  '{@x}': (value) => log.info('{@x}', value),
  '{$x}': (value) => log.info('{$x}', value),
  '{$x} of an array': (value) => log.info('{$x}', [[value]]),
  nested: (value) => log.info('Got', { a: [new Map([['b', value]])] }),
  last: (value) => log.info('Got', value),
  first: (value) => log.info(value, 'Got'),
  alone: (value) => log.info(value),
  printf: (value) => log.info('%s %o %O %j %d', value, value, value, value, value),
  child: (value) => getLogger().child(value).info('Got'),
  scope: (value) => withScope(value, () => log.info('Got')),
  "an error's field": (value) => log.error(Object.assign(new Error('e'), { value })),
  console: (value) => console.log('%s %o', value, { value }, value),
  'asPino, first': (value) => getLogger().asPino().info(value, '%s', value),
  'asPino, child': (value) => getLogger().asPino().child(value).info('Got'),
  'pino, first': (value) => viaPino().info(value, 'Got'),
  'pino, a field': (value) => viaPino().info({ value }, 'Got'),
  'winston, last': (value) => viaWinston().info('Got', value),
  'winston, alone': (value) => viaWinston().info(value),
  Nest: (value) => new SpanlogLogger().log('Got', value),
};

test.for(Object.keys(objects))('what the toJSON of %s hides stays hidden, wherever it is logged', (kind) => {
  const { events, warnings } = collectEvents();
  onTestFinished(captureConsole());
  const results = Object.entries(places).map(([place, logIt]) => {
    logIt(objects[kind]!());
    const text = JSON.stringify(events.splice(0));
    return { place, shows: text.includes('ada'), leaks: text.includes(hidden) };
  });
  expect([results.filter(({ shows, leaks }) => leaks || !shows), warnings]).toEqual([[], []]);
});

test('the result of toJSON is redacted, and a Mongoose array and ID keep their shape', () => {
  const { events } = collectEvents({ redact: ['name'] });
  const team = new Team({ members: [user()] });
  log.info('{members} {$text}', team.members, team.members);
  expect(events[0]!.get('members')).toEqual([{ name: '[REDACTED]', _id: team.members[0]!.id }]);
  expect(events[0]!.message).not.toMatch(/ada|h1dd3n/);
});

class Evens extends Array<number> {
  toJSON() {
    return this.filter((item) => item % 2 === 0);
  }
}
class Same {
  id = 1;
  toJSON() {
    return this;
  }
  toString() {
    return hidden;
  }
}
const form = new FormData();
form.append('tag', 'a');
form.append('tag', 'b');
form.append('password', 'p');
form.append('photo', new File([hidden], 'a.png', { type: 'image/png' }));
const endless = (): object => ({ id: 1, toJSON: () => endless() });

test.for<[string, unknown, unknown]>([
  ['a toJSON that returns this', new Same(), { id: 1 }],
  ['a toJSON that returns its own class', Evens.from([1, 2]), [2]],
  ['a toJSON that returns another without end', endless(), { id: 1 }],
  ['a toJSON that returns a document', { toJSON: user }, { name: 'ada', _id: expect.any(String) }],
  ['a toJSON that returns a primitive', { a: hidden, toJSON: () => 5 }, 5],
  ['a toJSON that returns nothing', { a: hidden, toJSON: () => undefined }, null],
  ['a toJSON that unsets a field', { toJSON: () => ({ a: 1, b: undefined }) }, { a: 1 }],
  ['a toJSON that rejects', { toJSON: () => Promise.reject(new Error('no')) }, '[Promise]'],
  ['a date', runInNewContext('new Date(0)'), new Date(0)],
  ['a buffer', Buffer.from('a'), Uint8Array.of(97)],
  ['a form', form, { tag: ['a', 'b'], password: '[REDACTED]', photo: { name: 'a.png', type: 'image/png', size: 6 } }],
  ['an empty blob', new Blob([]), { type: '', size: 0 }],
  ['a query', new URLSearchParams('a=1&token=t'), { a: '1', token: '[REDACTED]' }],
  ['a response', new Response(null, { headers: { a: '1' } }), { status: 200, headers: { a: '1' } }],
  ['a signal', AbortSignal.abort('late'), { aborted: true, reason: 'late' }],
  ['a web stream', new ReadableStream(), '[ReadableStream]'],
  ['an iterator', new Map().keys(), '[Map Iterator]'],
])('%s is captured', ([, value, expected]) => {
  const { events } = collectEvents();
  log.info('{@value}', value);
  expect(events[0]!.get('value')).toEqual(expected);
});

describe('an error', () => {
  const fail = () => {
    throw new Error('no');
  };
  test.for<[string, () => unknown, object]>([
    ['chooses fields', () => ({ status: 402, message: 'other' }), { status: 402 }],
    ['returns text', () => 'text', {}],
    ['returns nothing', () => undefined, {}],
    ['throws', fail, { toJSON: '[Unreadable: Error: no]' }],
  ])('whose toJSON %s keeps its type, message and stack', ([, toJSON, fields]) => {
    const { events } = collectEvents();
    const error = Object.assign(new TypeError('m', { cause: hidden }), { request: hidden, toJSON });
    log.error(error);
    expect(events[0]!.error).toEqual({ type: 'TypeError', message: 'm', stack: error.stack, ...fields });
  });

  class Wrapping extends Error {
    jse_cause = new RangeError('inner');
    get code() {
      return 'E_WRAP';
    }
  }
  const wrapping = () =>
    Object.assign(new Wrapping('outer: inner'), {
      cause(this: Wrapping) {
        return this.jse_cause;
      },
    });

  test.for(['alone', 'pino, first', 'pino, a field', 'winston, last'])(
    'keeps a getter code and a cause method: %s',
    (place) => {
      const { events } = collectEvents();
      places[place]!(wrapping());
      expect(events[0]!.error).toMatchObject({ code: 'E_WRAP', cause: { type: 'RangeError', message: 'inner' } });
    },
  );

  test('keeps the code of a DOMException, and has the result of a cause method once', () => {
    const { events } = collectEvents();
    log.error(new DOMException('m', 'AbortError'));
    log.error(wrapping());
    expect(events[0]!.error!.code).toBe(20);
    expect(Object.keys(events[1]!.error!)).toEqual(['type', 'message', 'stack', 'cause', 'code']);
  });
});
