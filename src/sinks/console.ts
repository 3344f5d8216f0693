import type { LevelName } from '../event/level.ts';
import { callback, checkOptions, either, level, object, type Schema, text } from '../pipeline/option-schema.ts';
import { type Sink, type SinkOptions, sinkOptionSchemas } from '../pipeline/sink.ts';
import { withHeaderAndFooter } from './console-header-footer.ts';
import { consoleSinkWith } from './default-console.ts';
import { type LayoutOptions, layoutOf, layoutOptionSchemas } from './layout.ts';
import { withDescriptor } from './sink-descriptor.ts';

/** The options of {@link consoleSink}. */
export interface ConsoleSinkOptions extends SinkOptions, LayoutOptions {
  /** Events at this level or above go to stderr. By default all events go to stdout. */
  readonly stderrLevel?: LevelName;
  /** The text to write when the sink opens, or a function that returns it. */
  readonly header?: string | (() => string);
  /** The text to write when the sink closes or the process exits, or a function that returns it. */
  readonly footer?: string | (() => string);
}

export const consoleSinkSchema: Schema = object({
  ...sinkOptionSchemas,
  ...layoutOptionSchemas,
  stderrLevel: level,
  header: either(text, callback),
  footer: either(text, callback),
});

/**
 * Creates a sink that writes to stdout. By default it writes coloured text to a terminal, and CLEF (one JSON object per
 * line) to a pipe or file.
 *
 * Lines are written during the log call, in order with those of `console.log`. If a pipe is full, they wait in a
 * bounded queue and the application continues.
 *
 * @example
 * ```ts
 * import { configure } from 'spanlog';
 * import { consoleSink } from 'spanlog/sinks';
 *
 * configure({ sinks: [consoleSink({ format: 'pretty', stderrLevel: 'error' })] });
 * ```
 */
export function consoleSink(options: ConsoleSinkOptions = {}): Sink {
  checkOptions(consoleSinkSchema, options, ['consoleSink']);
  const hasText = options.header !== undefined || options.footer !== undefined;
  const sink = consoleSinkWith(
    options,
    (isTerminal) => layoutOf(options, isTerminal),
    (plain, writer) => (hasText ? withHeaderAndFooter(plain, writer, options) : plain),
  );
  return withDescriptor('console', options, sink);
}
