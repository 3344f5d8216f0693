import type { LogEvent } from '../event/event.ts';
import { recordOf } from '../event/record-of.ts';
import { formatClef, formatRenderedClef } from '../format/clef.ts';
import { formatEcs } from '../format/ecs.ts';
import { type JsonLayout, jsonLayoutFormat } from '../format/json-layout.ts';
import { jsonFormat, type PresetOptions, simpleFormat, systemdFormat } from '../format/microsoft.ts';
import { namedThemes, type ThemeName } from '../format/named-themes.ts';
import { compileOutputTemplate } from '../format/output-template/compile.ts';
import { prettyFormat } from '../format/pretty.ts';
import { jsonFormatterFormat } from '../format/serilog-json.ts';
import { literateTheme, type Theme, wantsColor } from '../format/theme.ts';
import { boolean, callback, either, object, oneOf, record, type Schema, text } from '../pipeline/option-schema.ts';
import { ignoreRejection } from '../pipeline/self-log.ts';

/** A function that formats an event as text. */
export type Formatter = (event: LogEvent) => string;

/**
 * The options that control how a sink formats events as text. A line break is added if the text does not end in one.
 */
export interface LayoutOptions extends PresetOptions {
  /**
   * The name of a built-in format, a JSON layout, or a function. The default is `pretty` for a terminal or debugger,
   * and `clef` for anything else.
   */
  readonly format?:
    'pretty' | 'simple' | 'systemd' | 'clef' | 'clef-rendered' | 'json' | 'ecs' | 'serilog' | JsonLayout | Formatter;
  /**
   * A Serilog output template, such as `'[{Timestamp:HH:mm:ss} {Level:u3}] {Message:lj}{NewLine}{Exception}'`. It
   * overrides `format` unless it is empty.
   */
  readonly outputTemplate?: string;
  /**
   * The colours of a text format. The default is `literate`. Colours are used on a terminal unless `NO_COLOR` is set,
   * and `FORCE_COLOR` overrides that choice. The file, blob and debug sinks never use colours.
   */
  readonly theme?: ThemeName | Theme;
}

type Preset = (theme: Theme, options: PresetOptions) => Formatter;

const presets: Readonly<Record<Extract<LayoutOptions['format'], string>, Preset>> = {
  pretty: prettyFormat,
  simple: simpleFormat,
  systemd: (_, options) => systemdFormat(options),
  clef: () => formatClef,
  'clef-rendered': () => formatRenderedClef,
  json: (_, options) => jsonFormat(options),
  ecs: () => formatEcs,
  serilog: (_, { utc }) => jsonFormatterFormat(utc),
};

const sgrParameters: Schema = {
  kind: 'custom',
  expected: 'SGR parameters such as "1;31"',
  accepts: (value) => typeof value === 'string' && /^[\d;:]*$/.test(value),
};

const maxJsonDepth = 6;

/** Builds the schema to a fixed depth, because the code that walks schemas does not support recursive ones. */
function jsonLayoutSchema(depth: number): Schema {
  const member = depth > 1 ? either(text, jsonLayoutSchema(depth - 1)) : text;
  return object({ json: record(member), includeProperties: boolean }, 'json');
}

const themeRoles = ['text', ...Object.keys(literateTheme)];

export const layoutOptionSchemas: Readonly<Record<keyof LayoutOptions, Schema>> = {
  format: either(oneOf(...Object.keys(presets)), jsonLayoutSchema(maxJsonDepth), callback),
  outputTemplate: text,
  theme: either(
    oneOf(...Object.keys(namedThemes)),
    object(Object.fromEntries(themeRoles.map((role) => [role, sgrParameters]))),
  ),
  includeScopes: boolean,
  timestampFormat: text,
  utc: boolean,
  singleLine: boolean,
};

/**
 * Returns a formatter whose output always ends in a line break. Without a `format`, it uses `pretty` for a terminal and
 * CLEF for anything else.
 */
export function layoutOf(options: LayoutOptions, isTerminal: boolean): Formatter {
  const { format = isTerminal ? 'pretty' : 'clef', outputTemplate, theme = 'literate' } = options;
  const colors = !wantsColor(isTerminal) ? {} : typeof theme === 'string' ? namedThemes[theme] : theme;
  if (outputTemplate) {
    const render = compileOutputTemplate(outputTemplate, colors, true);
    return (event) => asLine(render(recordOf(event)));
  }
  if (typeof format === 'string') return presets[format](colors, options);
  if (typeof format === 'object') return jsonLayoutFormat(format);
  return (event) => {
    const result: unknown = format(event);
    if (typeof result === 'string') return asLine(result);
    ignoreRejection(result);
    throw new TypeError('its format function must return a string');
  };
}

function asLine(result: string): string {
  return result.endsWith('\n') ? result : `${result}\n`;
}
