import { optionPathRoot } from '../config-loader/read-options.ts';
import type { Origins } from '../config-loader/origins.ts';
import { maskedSettings } from '../configure/masked-settings.ts';
import type { Options } from '../configure/options.ts';
import { describeOrigin } from '../config-sources/tree/node.ts';
import { levelOfSeverity, severityOf } from '../event/level.ts';
import { escapeControls } from '../format/control-characters.ts';
import { rulesOf } from '../pipeline/level-rules.ts';
import { optionName } from '../pipeline/option-schema.ts';
import { decideLevel, type Group, type Route } from '../pipeline/route.ts';
import { routesOf } from '../pipeline/routes.ts';
import { describeError } from '../pipeline/self-log.ts';
import { type ConfigurationRequest, loadConfiguration } from './load-configuration.ts';

export interface CheckRequest extends ConfigurationRequest {
  readonly categories: readonly string[];
}

type MaskedOptions = Readonly<Record<string, unknown>>;

/** Returns the report that `spanlog check` prints. Throws if the configuration is not valid. */
export function checkConfiguration(request: CheckRequest): { text: string; skipCount: number } {
  try {
    const { options, origins, skipped, files, unread, overrides } = loadConfiguration(request);
    const { sinks, ...others } = maskedSettings({ level: 'info', ...options });
    const sources = [...(files.length > 0 ? files : ['(no configuration file was found)']), ...overrides];
    const skips = new Set(skipped.map(({ origin, message }) => `${describeOrigin(origin)}: ${message}`));
    const lines = [
      ...section('Sources, weakest first', sources),
      ...section('Settings', optionLines(others)),
      ...section(
        'Sinks',
        (sinks as MaskedOptions[]).length > 0 ? (sinks as MaskedOptions[]).flatMap(sinkLines) : ['(none)'],
      ),
      ...request.categories.flatMap((name) => section(`Levels of ${name}`, levelLines(name, options, origins))),
      ...section('Skipped', [...skips]),
      verdictOf(files, unread, skips.size),
    ];
    return { text: `${lines.map((line) => escapeControls(line)).join('\n')}\n`, skipCount: skips.size };
  } catch (error) {
    throw new Error(escapeControls(describeError(error)), { cause: error });
  }
}

function verdictOf(files: readonly string[], unread: readonly string[], skipCount: number): string {
  const nothing = `Nothing was read from ${unread.join(' or ')}.`;
  if (unread.length > 0 && unread.length === files.length) return nothing;
  const valid = `The configuration is valid${skipCount > 0 ? `, with ${skipCount} skipped` : ''}.`;
  return unread.length > 0 ? `${valid} ${nothing}` : valid;
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [title, ...indented(lines), ''] : [];
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Formats options sorted by key, so that equal settings print the same however they were written. */
function optionLines(options: MaskedOptions): string[] {
  return Object.keys(options)
    .sort()
    .flatMap((key) => {
      const value = options[key];
      if (typeof value !== 'object' || value === null) return `${key}: ${String(value)}`;
      if (Array.isArray(value)) return `${key}: ${JSON.stringify(value)}`;
      return [`${key}:`, ...indented(optionLines(value as MaskedOptions))];
    });
}

function sinkLines({ type, name, sinks = [], ...options }: MaskedOptions): string[] {
  const title = type === name ? String(name) : `${String(name)} (${String(type)})`;
  return [title, ...indented([...optionLines(options), ...(sinks as MaskedOptions[]).flatMap(sinkLines)])];
}

function levelLines(category: string, options: Options, origins: Origins): string[] {
  const rules = rulesOf(options, [optionPathRoot]);
  const rows = routesOf({ ...options, sinks: options.sinks ?? [] }, [], [optionPathRoot]).map((route) => {
    const { severity, rule } = decideLevel(route, rules, category);
    const origin = rule && origins.get(rule.path);
    const reason =
      rule && origin ? `by ${optionName(rule.path.slice(1))}, from ${describeOrigin(origin)}` : 'by default';
    const stages = stagesOf(route);
    const isFiltered = options.filter !== undefined || stages.some(({ filters }) => filters.length > 0);
    return {
      name: stages.map((stage) => ('safeSink' in stage ? stage.safeSink.name : stage.name)).join(' > '),
      level: severity >= severityOf.none ? 'none' : levelOfSeverity(severity),
      reason: isFiltered && severity < severityOf.none ? `${reason}; a filter applies too` : reason,
    };
  });
  const width = Math.max(0, ...rows.map(({ name }) => name.length));
  return rows.map(({ name, level, reason }) => `${name.padEnd(width)}  ${level.padEnd(5)}  ${reason}`);
}

/** Returns the groups that contain a route, outermost first, followed by the route itself. */
function stagesOf(route: Route): (Route | Group)[] {
  const stages: (Route | Group)[] = [route];
  for (let group = route.group; group; group = group.parent) stages.unshift(group);
  return stages;
}
