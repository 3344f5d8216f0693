import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { getLogger } from 'spanlog';
import { captureLogs } from 'spanlog/testing';
import { expect, test } from 'vitest';
import { fixed, preamble, problemsIn } from './linting.ts';

const kindsIn = (code: string) => problemsIn(preamble + code).map(({ messageId }) => messageId);
const events = `const E = defineEvents('a', { placed: { template: 'Order {id}' } });`;

test.each([
  ['log.info(`Order ${id} by ${user.name}`)', `log.info('Order {id} by {userName}', id, user.name)`],
  [`log.info('Order ' + id + " isn't paid")`, `log.info('Order {id} isn\\'t paid', id)`],
  [`log.info(a + b + ' items')`, `log.info('{value} items', a + b)`],
  [`log.info('Hi '.concat(name))`, `log.info('Hi {name}', name)`],
  ['log.error(err, `No ${id}`, { tries })', `log.error(err, 'No {id}', id, { tries })`],
  ['log.write(level, `No ${id}`, error)', `log.write(level, 'No {id}', id, error)`],
  ['log.info(`${a} {b} ${c}`, b, rest)', `log.info('{a} {b} {c}', a, b, c, rest)`],
  ['log.info(`GET /{id} {${x}}`)', `log.info('GET /{{id}} {{{x}}}', x)`],
  ['log.info(`{"a":{"b":${b}}}`)', `log.info('{{"a":{{"b":{b}}}}}', b)`],
  ['log.info(`${id} ${id}\\n`, { id: 1 })', `log.info('{id_2} {id_3}\\n', id, id, { id: 1 })`],
  [
    'log.info(`${$n.toFixed(2)} ${getUser()} ${a, b}`)',
    `log.info('{n} {user} {value}', $n.toFixed(2), getUser(), (a, b))`,
  ],
  ['log.child({ a }).info(`A ${a}`)', `log.child({ a }).info('A {a}', a)`],
  ['withScope(`Job ${id}`, run)', `withScope('Job {id}', id, run)`],
])('fixes %s', (code, expected) => {
  expect(fixed(code)).toBe(expected);
  expect(kindsIn(expected)).toEqual([]);
});

test.each([
  'log.info(`{a} ${next()}`, next())',
  'log.info(`${list} ${list.pop()}`)',
  'log.info(`{0} ${a}`, b)',
  'log.info(`{a} {b} ${c}`, a)',
  'log.info(`{a:${format}}`, a)',
  'log.info(`{${name}}`, a)',
  'log.info(`${prefix} done`, 1)',
  'log.info(`${a} took %d ms`, ms)',
  'log.info(`${a} has:`, items)',
  'log.info(`${template}!`, id)',
  'log.info(`${a}`, ...rest)',
  `log.info((a ? 'A {id}' : 'B {id}') + '!', id)`,
  `log.info('A ' + /* why */ a)`,
  'log.info((`A ${a}`))',
  'log.info(a ? `A ${a}` : `B`)',
  'const text = `A ${a}`; log.info(text)',
  'log.error(reason, `A ${a}`)',
  'defineEvents("a", { placed: { template: `A ${a}` } })',
])('reports but does not fix %s', (code) => {
  expect(kindsIn(code)).toEqual(['interpolated']);
  expect(fixed(code)).toBe(code);
});

test('a fix leaves the message as it was', async () => {
  const fragment = fc.constantFrom(
    '{',
    '}',
    '{{',
    '}}',
    '{x}',
    ' ',
    '"',
    "'",
    '\\\\',
    '\n',
    '${a}',
    '${b.c}',
    ':',
    '{"',
  );
  const samples = fc.sample(fc.array(fragment, { maxLength: 7 }), { seed: 8, numRuns: 300 });
  const code = samples.map((fragments) => `log.info(\`${fragments.join('')}\${a}\`);`).join('\n');
  const messagesOf = async (program: string) => {
    const logged = await captureLogs(() => runInNewContext(program, { log: getLogger(), a: 'a-1', b: { c: -2 } }));
    return logged.map(({ message }) => message);
  };
  const after = fixed(code);
  expect(after).not.toContain('`');
  expect(await messagesOf(after)).toEqual(await messagesOf(code));
});

test.each([
  [`log.info('{a} {b}', a)`, 'tooFew'],
  [`log.info('{1}', a)`, 'tooFew'],
  [`const text = '{a}'; log.error(error, text)`, 'tooFew'],
  [`log.write('info', '{a}')`, 'tooFew'],
  [`withScope('{a}', run)`, 'tooFew'],
  [`${events} E.placed()`, 'tooFew'],
  [`log.info('{a}', a, 2)`, 'log'],
  [`log.info('%s', a, 2)`, 'log'],
  [`log.info('100% done', 1)`, 'log'],
  [`withScope('{a}', a, b, run)`, 'scope'],
  [`${events} E.placed(1, 2)`, 'event'],
  [`log.info('Order {orderId}', { orderId })`, 'wrapped'],
  [`log.info('{a} {b}', { a, b })`, 'wrapped'],
  [`${events} E.placed(error, { id })`, 'wrapped'],
  [`log.info('{a} {@a} {a}', 1, 2, 3)`, 'repeated'],
  [`defineEvents('a', { b: { template: '{a} {a}' } })`, 'repeated'],
  [`try {} catch (e) { log.error('No: {why}', e.message) }`, 'text'],
  [`try {} catch (e) { log.error(e.message) }`, 'text'],
  [`try {} catch (e) { log.error('{why}', errorMessage(e)) }`, 'text'],
  [`try {} catch (e) { log.error('No', { why: String(e) }) }`, 'text'],
  [`try {} catch (e) { log.error('No: {$e}', e) }`, 'text'],
  [`try {} catch (e) { const why = e instanceof Error ? e.message : e; log.warn('{why}', why) }`, 'text'],
  [`try {} catch ({ message }) { log.error('{message}', message) }`, 'text'],
  [`work().catch((e) => log.error('{why}', e.toString()))`, 'text'],
  [`socket.on('error', (e) => log.error('{why}', e.stack.trim()))`, 'text'],
])('finds the mistake in %s', (code, kind) => {
  expect(kindsIn(code)).toEqual([kind]);
});

test.each([
  'log.info(`Plain`); log.info("Two " + `halves {a}`, a); log.info(); log.error(error)',
  'const PREFIX = "db:"; log.info(`${PREFIX} {a}`, a)',
  'log.info("{a}", `x ${a}`); log.info(template, `x ${a}`, 2)',
  `log.info('{{a}} { a } {"a":1}'); log.info('{0} {0}', a); log.info('{a} {b}', ...both)`,
  `log.info('{a}', a, { b }); log.info('A', error); log.info('{@a}', { a }); log.info('{a}', { a, b })`,
  `log.info({ id }, 'Order {id}'); withScope({ a }, run); withScope('{a}', a, run)`,
  `${events} E.placed(1); E.placed(error, 1)`,
  `log.info('%s %d', a, 1, { b }); log.info('count:', 1); log.info({ a }, 'Took %d', 1); log.info([a], 'Got')`,
  `try {} catch (e) { log.error(e, '{why}', e.message) }`,
  `try {} catch (e) { log.warn('{why}', e.message); log.debug('More', { e }) }`,
  `try {} catch (e) { log.error(e instanceof Error ? e : new Error(String(e)), 'No') }`,
  `try {} catch (e) { log.warn('{code}', e.code); console.error(e.message) }`,
  `work().then((reply) => log.info('{text}', reply.message))`,
])('accepts %s', (code) => {
  expect(kindsIn(code)).toEqual([]);
});

test('suggests passing a caught error first', () => {
  const [problem] = problemsIn(`${preamble}try {} catch (e) { log.error('{why}', e.message) }`);
  expect(problem!.suggestions).toMatchObject([{ fix: { text: 'e, ' } }]);
});

test('properties and then an error may follow the values', () => {
  expect(kindsIn(`log.info('m {a}', 1, { b: 1 }, error); log.error(error, { a: 1 })`)).toEqual([]);
  expect(kindsIn(`log.info('m', 1, error); log.info('m', {}, {}); log.info('m', {}, 1)`)).toEqual([
    'log',
    'log',
    'log',
  ]);
});
