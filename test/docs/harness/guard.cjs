// Every Node process in a sandbox loads this file first. It lets the process connect only to the test's own servers,
// and listen only on a free loopback port. It records each refusal, because a sink would swallow the error.
const dgram = require('node:dgram');
const dns = require('node:dns');
const { appendFileSync, readFileSync } = require('node:fs');
const net = require('node:net');
const { join, resolve, sep } = require('node:path');

const folder = process.env.SANDBOX;
const file = (name) => join(folder, '.sandbox', name);

// Spanlog starts its exit subprocess from this path, without the parent's preloads. The script loads the guard again.
process.execPath = file('bin/node');

function refuse(what) {
  appendFileSync(file('refused'), `${what}\n`);
  throw new Error(`A sample may not ${what}.`);
}

const linesOf = (name) => readFileSync(file(name), 'utf8').split('\n').slice(0, -1);
const isOwnPort = (port) => [...linesOf('allowed'), ...linesOf('listening')].includes(String(port));
const isOwnPath = (path) => resolve(path).startsWith(folder + sep);

/** Reads the arguments of `connect` or `listen`. Node itself passes them to `connect` as one array. */
function addressOf(args) {
  const [first, second] = args.flat();
  if (typeof first === 'object' && first !== null) return first;
  if (typeof first === 'string' && Number.isNaN(Number(first))) return { path: first };
  return { port: first, host: typeof second === 'string' ? second : undefined };
}

/** Calls `check` before each call of a method. */
function before(object, method, check) {
  const original = object[method];
  object[method] = function (...args) {
    check.call(this, args);
    return original.apply(this, args);
  };
}

before(net.Socket.prototype, 'connect', (args) => {
  const { path, host = 'localhost', port } = addressOf(args);
  const isAllowed = path ? isOwnPath(path) : host === '127.0.0.1' && isOwnPort(port);
  if (!isAllowed) refuse(`connect to ${path ?? `${host}:${port}`}`);
});

before(net.Server.prototype, 'listen', function (args) {
  const { path, host = '*', port } = addressOf(args);
  // The viewer takes a free port on 127.0.0.1, and then the same port on ::1.
  const isFree = host === '127.0.0.1' ? Number(port) === 0 : host === '::1' && isOwnPort(port);
  if (path ? !isOwnPath(path) : !isFree) refuse(`listen on ${path ?? `${host}:${port}`}`);
  if (host === '127.0.0.1') this.once('listening', () => appendFileSync(file('listening'), `${this.address().port}\n`));
});

// A UDP socket binds itself before it connects or sends.
before(dgram.Socket.prototype, 'bind', () => refuse('use UDP'));

for (const resolver of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype]) {
  for (const method of Object.getOwnPropertyNames(resolver).filter((name) => /^(lookup|resolve|reverse)/.test(name))) {
    before(resolver, method, ([name]) => {
      // Node also passes IP addresses to `lookup`, which answers them without a query.
      if (method !== 'lookup' || !net.isIP(name)) refuse(`look up ${name}`);
    });
  }
}
