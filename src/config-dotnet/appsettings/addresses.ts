import type { Located } from '../../config-sources/tree/node.ts';
import type { SerilogContext } from './serilog-context.ts';
import type { Setting } from './setting.ts';
import { asText, expanded, integerIn, isTrue } from './values.ts';

/** Builds one URL from a host argument, which may already be a URL, and a port argument. */
export function socketUrl(host: Setting, port: Setting | undefined, scheme: string, defaultPort?: number): Located {
  const text = expanded(host).trim();
  const isBareIpv6 = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(text);
  const written = text.includes('://') ? text : `${scheme}://${isBareIpv6 ? `[${text}]` : text}`;
  if (!URL.canParse(written)) host.failAsUnusable('must be a host name, an address or a URL.');
  const url = new URL(written);
  const number = port ? integerIn(port) : Number(url.port) || defaultPort;
  if (number === undefined || number > 65535) return (port ?? host).failAsUnusable('needs a port from 1 to 65535.');
  const decisive = port && port.node.origin.rank > host.node.origin.rank ? port : host;
  return decisive.mapsTo(`${url.protocol}//${url.hostname}:${number}`);
}

export function tcpSyslogUrl(args: Setting): Located {
  const protocols = args.member('secureProtocols');
  const hasProtocols = protocols !== undefined && !/^none$/i.test(protocols.text());
  const isSecure = isTrue(args.member('useTls')) || hasProtocols;
  return socketUrl(args.required('host'), args.member('port'), isSecure ? 'tls' : 'tcp', 1468);
}

/** Returns the first Elasticsearch node. The nodes may be written as a list, or as text with separators. */
export function firstNode(nodes: Setting): Located | undefined {
  const urls = (nodes.isScalar ? [nodes] : nodes.children()).flatMap((node) => expanded(node).split(/[,;]/));
  const [first, ...others] = urls.map((url) => url.trim()).filter((url) => url !== '');
  if (others.length > 0) nodes.skip('skipped all nodes but the first.');
  return first === undefined ? undefined : nodes.mapsTo(first);
}

/** Translates an index format such as `Logs-{0:yyyy.MM}` to `logs-{yyyy}.{MM}`. Serilog also lowercases the name. */
export function datedIndex(format: Setting): Located {
  const dated = (_: string, date: string): string => date.replace(/yyyy|yy|MM|dd|HH/g, '{$&}');
  const lowered = expanded(format).replace(/(^|\})[^{]+/g, (literal) => literal.toLowerCase());
  return format.mapsTo(lowered.replace(/\{0:([^{}]*)\}/g, dated));
}

/** Returns the connection string argument, or the entry of `ConnectionStrings` that the argument names. */
export function connectionString(args: Setting, { connectionStrings }: SerilogContext): Located | undefined {
  const written = args.required('connectionString', 'connectionStringName');
  const named = connectionStrings.member(written.text());
  if (!named && !/[=:%]/.test(written.text())) written.failAsUnusable('names no entry of ConnectionStrings.');
  return asText(named ?? written);
}
