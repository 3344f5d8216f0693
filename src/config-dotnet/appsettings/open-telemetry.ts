import { plainOf } from '../../config-sources/tree/node.ts';
import type { Fields } from '../translation/fields.ts';
import type { SerilogContext } from './serilog-context.ts';
import { mapOf, type Setting } from './setting.ts';
import { asText, expanded } from './values.ts';

/**
 * Translates the arguments of Serilog's OpenTelemetry sink. Without an endpoint the sink follows the `OTEL_*`
 * variables, as the default OTLP sink does.
 */
export function openTelemetryOptions(args: Setting, { hoisted }: SerilogContext): Fields {
  const endpoint = args.member('endpoint', 'logsEndpoint');
  const protocol = args.member('protocol');
  const headers = args.section('headers').children();
  const resource = args.section('resourceAttributes');
  for (const [key, option] of [
    ['service.name', 'serviceName'],
    ['service.version', 'serviceVersion'],
  ] as const) {
    const [attribute, earlier] = [resource.member(key), hoisted.get(option)];
    if (attribute && earlier && plainOf(earlier.node) !== expanded(attribute))
      attribute.warn('this also replaces the value of an earlier sink, because a process has one resource.');
    hoisted.set(option, asText(attribute) ?? earlier);
  }
  resource.checkUnread();
  return {
    type: 'otlp',
    endpoint: asText(endpoint),
    protocol:
      protocol?.mapsTo(protocol.choice({ Grpc: 'grpc', HttpProtobuf: 'http/protobuf' })) ??
      endpoint?.mapsTo(defaultProtocol(expanded(endpoint))),
    headers: mapOf(headers.map((header) => [header.key, asText(header)])),
  };
}

/** Returns gRPC, which is Serilog's default protocol, unless the endpoint is clearly one for OTLP over HTTP. */
function defaultProtocol(endpoint: string): string {
  return /:4318(\/|$)|\/v1\/logs\/?$/.test(endpoint) ? 'http/protobuf' : 'grpc';
}
