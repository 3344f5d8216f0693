import { Located, type MapNode } from '../../config-sources/tree/node.ts';
import { withGlobalLevels } from '../nlog/global-levels.ts';
import { translateNlogSection } from '../nlog/translate.ts';
import type { LoggerSection } from './serilog-section.ts';
import type { Setting } from './setting.ts';
import type { Usage } from './usage.ts';

/**
 * Translates the `NLog` section. If the Serilog section sets sinks or levels too, the global levels are left to
 * Serilog, and NLog's sinks keep their own.
 */
export function readNlogSection(root: Setting, tree: MapNode, serilog: LoggerSection, usage: Usage): LoggerSection {
  const section = root.section('NLog');
  if (section.node.kind !== 'map') return section.fail('must be a section with "targets" and "rules".');
  const translation = translateNlogSection(section.node, tree);
  for (const { message, origin } of translation.skipped) usage.warn(`${section.path}: ${message}`, origin);
  const isAlone = !serilog.sinks && !serilog.level && serilog.levels.length === 0;
  const settings = isAlone ? withGlobalLevels(translation.settings) : translation.settings;
  const { level, levels, sinks, ...others } = Object.fromEntries(membersOf(new Located(settings)));
  return { level, levels: membersOf(levels), sinks, others };
}

function membersOf(map: Located | undefined): [string, Located][] {
  return map?.node.kind === 'map' ? [...map.node.entries].map(([key, node]) => [key, new Located(node)]) : [];
}
