import { at, type Located } from '../../config-sources/tree/node.ts';
import { matchName } from '../translation/spelling.ts';
import { asLevel } from './levels.ts';
import type { Setting } from './setting.ts';
import { asBoolean, asText, isTrue } from './values.ts';

const formats = ['simple', 'systemd', 'json'];

/**
 * Translates the options of a console provider. Those in `FormatterOptions` override the older ones next to it, which
 * in turn override `IncludeScopes` of the `Logging` section itself.
 */
export function consoleProviderOptions(
  provider: Setting,
  sharedScopes: Located | undefined,
): [string, Located | undefined][] {
  const options = provider.section('FormatterOptions');
  const either = (key: string): Setting | undefined => [options.member(key), provider.member(key)].find(Boolean);
  const errorsFrom = either('LogToStandardErrorThreshold');
  const [behaviour, disabled] = [options.member('ColorBehavior'), either('DisableColors')];
  const isPlain = behaviour?.choice({ Default: false, Enabled: false, Disabled: true }) ?? isTrue(disabled);
  if (behaviour && matchName(behaviour.text(), ['Enabled']))
    behaviour.skip('skipped, because colours need a terminal, or the variable FORCE_COLOR.');
  const format = formatOf(provider, options);
  const entries: [string, Located | undefined][] = [
    ['format', format],
    // .NET's formatters hide scopes by default, whereas Spanlog's show them.
    ['includeScopes', asBoolean(either('IncludeScopes')) ?? sharedScopes ?? (format && at(format.node.origin, false))],
    ['timestampFormat', asText(either('TimestampFormat'))],
    ['utc', asBoolean(either('UseUtcTimestamp'))],
    ['singleLine', asBoolean(options.member('SingleLine'))],
    ['theme', isPlain ? (behaviour ?? disabled)?.mapsTo('none') : undefined],
    ['stderrLevel', errorsFrom && asLevel(errorsFrom)],
  ];
  const indented = options.section('JsonWriterOptions').member('Indented');
  if (isTrue(indented)) indented?.skip('skipped, because each event is one line of JSON.');
  options.checkUnread();
  provider.ignore('MaxQueueLength', 'QueueFullMode=DropWrite');
  return entries;
}

function formatOf(provider: Setting, options: Setting): Located | undefined {
  const [name, older] = [provider.member('FormatterName'), provider.member('Format')];
  if (!name) {
    if (older) return older.mapsTo(older.choice({ Default: 'simple', Systemd: 'systemd' }));
    // These options configure .NET's default formatter, so their presence selects that formatter.
    return (options.children()[0] ?? provider.member('TimestampFormat'))?.mapsTo('simple');
  }
  const format = matchName(name.text(), [...formats, 'pretty', 'clef', 'clef-rendered', 'ecs']);
  if (format === undefined) {
    name.rejectTypo(name.text(), formats);
    name.skip(`skipped the .NET formatter "${name.text()}"; the console uses "simple".`);
  }
  return name.mapsTo(format ?? 'simple');
}
