// The `spanlog` entry point loads this file. It must not import layout.ts, because that would load every layout.
import type { LogEvent } from '../event/event.ts';
import { recordOf } from '../event/record-of.ts';
import { type LevelName, parseLevel, severityOf } from '../event/level.ts';
import { formatClef } from '../format/clef.ts';
import { prettyFormat } from '../format/pretty.ts';
import { literateTheme, wantsColor } from '../format/theme.ts';
import { commonOptions, type Sink, type SinkOptions, type SinkStats, writesToConsole } from '../pipeline/sink.ts';
import { StdioWriter } from './stdio-writer.ts';

/** Creates the sink that `consoleSink()` returns when it has no options. */
export function defaultConsoleSink(): Sink {
  return consoleSinkWith({}, (isTerminal) =>
    isTerminal ? prettyFormat(wantsColor(true) ? literateTheme : {}) : formatClef,
  );
}

/**
 * Creates a console sink. `layoutFor` is called at most once for stdout and once for stderr. `extend` may add methods,
 * and receives the writer that the events of the lowest level go to.
 */
export function consoleSinkWith(
  options: SinkOptions & { readonly stderrLevel?: LevelName },
  layoutFor: (isTerminal: boolean) => (event: LogEvent) => string,
  extend?: (sink: Sink, writer: StdioWriter) => Sink,
): Sink {
  const common = commonOptions(options, 'console');
  const stderrSeverity = severityOf[parseLevel(options.stderrLevel) ?? 'none'];
  const channel = (fd: 1 | 2): { writer: StdioWriter; format: (event: LogEvent) => string } => {
    // The layout is chosen at the first event, because `node:tty` is slow to load.
    let layout: ((event: LogEvent) => string) | undefined;
    return {
      writer: new StdioWriter(fd, `Sink "${common.name}"`),
      format: (event): string => (layout ??= layoutFor(process.getBuiltinModule('node:tty').isatty(fd)))(event),
    };
  };
  const stdout = channel(1);
  const stderr = channel(2);

  const sink: Sink = {
    ...common,
    write(logged: LogEvent): void {
      const event = recordOf(logged);
      const { writer, format } = event.severity >= stderrSeverity ? stderr : stdout;
      writer.write(format(event), event.severity);
    },
    flush: () => Promise.all([stdout.writer.flush(), stderr.writer.flush()]),
    stats(): SinkStats {
      const [first, second] = [stdout.writer.buffer.stats(), stderr.writer.buffer.stats()];
      const sum = (count: keyof SinkStats): number => first[count] + second[count];
      return { accepted: sum('accepted'), delivered: sum('delivered'), queued: sum('queued'), dropped: sum('dropped') };
    },
  };
  const { writer } = stderrSeverity <= severityOf.trace ? stderr : stdout;
  return Object.assign(extend?.(sink, writer) ?? sink, { [writesToConsole]: true });
}
