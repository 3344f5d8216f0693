import { statSync } from 'node:fs';
import type { LogEvent } from '../../event/event.ts';
import { commonOptions, type Sink, type SinkStats } from '../../pipeline/sink.ts';
import { layoutOf } from '../layout.ts';
import { withDescriptor } from '../sink-descriptor.ts';
import { BufferedWriter } from './buffered-writer.ts';
import { Device } from './device.ts';
import { type FileSettings, type FileSinkOptions, settingsOf } from './options.ts';
import type { Output } from './output.ts';
import { linkTarget, isFileDescriptorPath } from './paths.ts';
import { RollingFile } from './rolling-file.ts';

/**
 * Creates a sink that writes one line per event to a file, as CLEF by default. It rolls the file by size or time, and
 * deletes or compresses old files. By default it rolls at 100 MiB and keeps 31 old files.
 *
 * Nothing is opened or created until the sink is used. Several processes may share a file on a local file system.
 *
 * @example
 * ```ts
 * import { configure } from 'spanlog';
 * import { fileSink } from 'spanlog/sinks';
 *
 * configure({ sinks: [fileSink({ path: 'logs/app.log', rollEvery: 'day', maxAge: '14d', compress: true })] });
 * ```
 */
export function fileSink(options: FileSinkOptions): Sink {
  const settings = settingsOf(options);
  const common = commonOptions(options, 'file');
  const format = layoutOf({ ...options, theme: 'none' }, false);
  let writer: BufferedWriter | undefined;
  /** The counts from earlier writers. A later configuration may reopen a sink that was closed. */
  let earlierStats: SinkStats = { accepted: 0, delivered: 0, queued: 0, dropped: 0 };

  const open = (name: string): BufferedWriter => {
    if (writer) return writer;
    const label = `Sink "${name}"`;
    const hasFooter = settings.footer !== undefined && !settings.footerOnRollOnly;
    const opened = (writer = new BufferedWriter(outputOf(settings, label), settings.names.path, label, hasFooter));
    opened.open();
    return opened;
  };

  const stats = (): SinkStats => {
    if (!writer) return earlierStats;
    const { accepted, delivered, queued, dropped } = writer.stats();
    return {
      accepted: earlierStats.accepted + accepted,
      delivered: earlierStats.delivered + delivered,
      queued,
      dropped: earlierStats.dropped + dropped,
    };
  };

  return withDescriptor('file', options, {
    ...common,
    open: (name: string): void => void open(name),
    write(event: LogEvent): void {
      (writer ?? open(common.name)).write(format(event), event.severity, event.timestamp);
    },
    flush: async (): Promise<void> => writer?.flush(),
    async close(): Promise<void> {
      const closed = writer?.close();
      earlierStats = stats();
      writer = undefined;
      await closed;
    },
    stats,
  });
}

function outputOf(settings: FileSettings, label: string): Output {
  const target = linkTarget(settings.names.path);
  return isFileDescriptorPath(target) || isSpecialFile(target)
    ? new Device(settings, label, target)
    : new RollingFile(settings, label);
}

function isSpecialFile(path: string): boolean {
  try {
    const stats = statSync(path);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}
