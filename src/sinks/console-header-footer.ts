import { severityOf } from '../event/level.ts';
import { localWriters } from '../exit/local-writers.ts';
import { notePendingOutput } from '../pipeline/pending-output.ts';
import type { Sink, SinkStats } from '../pipeline/sink.ts';
import { type HeaderAndFooter, headerOrFooter } from './header-footer.ts';
import type { StdioWriter } from './stdio-writer.ts';

/** Makes a console sink write its header when it opens, and its footer when it closes or the process ends. */
export function withHeaderAndFooter(sink: Sink, writer: StdioWriter, options: HeaderAndFooter): Sink {
  let isOpen = false;
  /** The number of headers and footers so far. They share the queue of the events, but do not count as events. */
  let written = 0;
  const pendingFooter = {
    get isEmpty(): boolean {
      return !isOpen;
    },
  };

  const writeText = (which: 'header' | 'footer'): void => {
    const text = headerOrFooter(options, which, writer.buffer.label);
    if (text === '') return;
    written++;
    writer.write(text, severityOf.fatal);
  };
  const open = (): void => {
    if (isOpen) return;
    isOpen = true;
    writeText('header');
    if (options.footer === undefined) return;
    localWriters.add(finishAtExit);
    notePendingOutput(pendingFooter);
  };
  const finish = (): void => {
    if (localWriters.delete(finishAtExit)) writeText('footer');
  };
  // A deadline of 0 marks the first pass, after which the app's own exit handlers may still log.
  const finishAtExit = (deadline: number): void => void (deadline > 0 && finish());

  return {
    ...sink,
    open,
    write(event): void {
      open();
      sink.write(event);
    },
    close(): unknown {
      finish();
      isOpen = false;
      return sink.flush?.();
    },
    stats(): SinkStats {
      const { accepted, delivered, queued, dropped } = sink.stats?.() as SinkStats;
      return { accepted: accepted - written, delivered: Math.max(0, delivered - written), queued, dropped };
    },
  };
}
