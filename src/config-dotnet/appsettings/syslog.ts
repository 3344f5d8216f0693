import type { Located } from '../../config-sources/tree/node.ts';
import type { Fields } from '../translation/fields.ts';
import { matchName } from '../translation/spelling.ts';
import { layoutOf } from './layout.ts';
import type { Setting } from './setting.ts';
import { asText } from './values.ts';

/** The standard syslog names of the facilities that Serilog names differently. */
const facilityNames: Readonly<Record<string, string>> = {
  kernel: 'kern',
  daemons: 'daemon',
  auth2: 'authpriv',
  logaudit: 'audit',
  logalert: 'alert',
  cron2: 'clock',
};

/** Translates the arguments of Serilog.Sinks.SyslogMessages. */
export function syslogOptions(args: Setting, urlOf: (args: Setting) => Located): Fields {
  const [facility, format, framing] = ['facility', 'format', 'framingType'].map((key) => args.member(key));
  const facilityName = facility?.text().trim().toLowerCase() ?? '';
  if (framing && matchName(framing.text(), ['CRLF'])) framing.warn('CRLF is skipped: each message ends in LF.');
  return {
    type: 'syslog',
    url: urlOf(args),
    appName: asText(args.member('appName')),
    hostname: asText(args.member('sourceHost', 'hostName')),
    messageIdProperty: asText(args.member('messageIdPropertyName')),
    facility: facility?.mapsTo(
      Object.hasOwn(facilityNames, facilityName) ? (facilityNames[facilityName] ?? '') : facilityName,
    ),
    protocol: format?.mapsTo(format.choice({ RFC5424: 'rfc5424', RFC3164: 'rfc3164', Local: 'rfc3164' })),
    framing: framing?.mapsTo(framing.choice({ OCTET_COUNTING: 'octet-counting', LF: 'newline', CRLF: 'newline' })),
    ...layoutOf(args),
  };
}
