import type { Located } from '../../config-sources/tree/node.ts';
import type { Fields } from '../translation/fields.ts';
import { matchName } from '../translation/spelling.ts';
import type { Setting } from './setting.ts';
import { asText, typeNameIn } from './values.ts';

const formats: Readonly<Record<string, string>> = {
  CompactJsonFormatter: 'clef',
  RenderedCompactJsonFormatter: 'clef-rendered',
  JsonFormatter: 'serilog',
  EcsTextFormatter: 'ecs',
  ElasticsearchJsonFormatter: 'ecs',
  ExceptionAsObjectJsonFormatter: 'ecs',
};

const themes: Readonly<Record<string, string>> = {
  None: 'none',
  Literate: 'literate',
  Colored: 'literate',
  Grayscale: 'grayscale',
  Code: 'code',
  Sixteen: 'code',
};

/**
 * Translates a text sink's `formatter`, or else its `outputTemplate`. If it has neither, `defaultTemplate` is used,
 * which is the default of the Serilog sink. Without that, the sink keeps Spanlog's default layout.
 */
export function layoutOf(args: Setting, defaultTemplate?: string): Fields {
  const [formatter, template] = [args.member('formatter', 'textFormatter'), args.member('outputTemplate')];
  return (formatter && formatterLayout(formatter)) ?? { outputTemplate: asText(template) ?? defaultTemplate };
}

function formatterLayout(formatter: Setting): Fields | undefined {
  const type = typeNameIn(formatter);
  if (matchName(type, ['MessageTemplateTextFormatter']) && !formatter.isScalar) {
    const outputTemplate = asText(formatter.required('outputTemplate'));
    formatter.checkUnread();
    return { outputTemplate };
  }
  const matched = matchName(type, Object.keys(formats));
  if (matched === undefined) {
    // An app's own formatter may have a similar name, so a name counts as a typo only in Serilog's namespaces.
    if (formatter.isScalar && /^Serilog\.Formatting\.(Compact|Json)\./i.test(formatter.text()))
      formatter.rejectTypo(type, Object.keys(formats));
    formatter.skip(`skipped the .NET formatter "${type}"; the sink uses its output template.`);
    return undefined;
  }
  if (!formatter.isScalar) formatter.checkUnread('renderMessage=true');
  return { format: formatter.mapsTo(formats[matched] ?? null) };
}

export function asTheme(theme: Setting | undefined): Located | undefined {
  if (!theme) return undefined;
  const name = typeNameIn(theme);
  if (matchName(name, Object.keys(themes))) return theme.mapsTo(theme.choice(themes, name));
  theme.rejectTypo(name, Object.keys(themes));
  theme.skip(`skipped the .NET theme "${name}".`);
  return undefined;
}
