import { backgroundTimeout } from '../../delivery/background.ts';
import { clearTimeout, performance } from '../../global/timers.ts';
import { describeError, report } from '../../pipeline/self-log.ts';
import { headerOrFooter } from '../header-footer.ts';
import { moveToArchive } from './archive.ts';
import { OpenFile } from './open-file.ts';
import type { FileSettings } from './options.ts';
import { countFitting, joinLines, type Line, type Output } from './output.ts';
import { periodAround } from './period.ts';
import { Retention } from './retention.ts';

const watchMs = 500;
const rollRetryMs = 1000;
/** How many times one `append` retries when other processes keep moving or filling the file before it can write. */
const maxAttempts = 100;

let scratch: Buffer | undefined;

/** Encodes text as UTF-8. The result may share a buffer, and is valid only until the next call. */
function encode(text: string): Buffer {
  scratch ??= Buffer.allocUnsafeSlow(256 * 1024);
  return text.length * 3 > scratch.length ? Buffer.from(text) : scratch.subarray(0, scratch.write(text));
}

/**
 * An output to a regular file that rolls by size or by time. The path is checked before each write, so the output
 * notices when another process moves or deletes the file.
 */
export class RollingFile implements Output {
  private readonly settings: FileSettings;
  private readonly label: string;
  private readonly retention: Retention;
  private readonly maxBytes: number;
  private file: OpenFile | undefined;
  private period = { start: 0, end: Infinity };
  private watch: NodeJS.Timeout | undefined;
  private mayRollAt = 0;
  /** Whether we have written lines to the open file since the last footer. */
  private needsFooter = false;
  /** The length of the footer in bytes if it was our last write, and otherwise 0. */
  private footerBytes = 0;
  private hasFinished = false;

  constructor(settings: FileSettings, label: string) {
    const { footer, maxBytes } = settings;
    this.settings = settings;
    this.label = label;
    this.retention = new Retention(settings, label);
    this.maxBytes = maxBytes - (typeof footer === 'string' ? Buffer.byteLength(footer) + 1 : 0);
  }

  open(): void {
    const now = Date.now();
    const file = this.current(now);
    if (file.size > 0 && (file.size >= this.maxBytes || now >= this.period.end)) this.roll(file, now);
  }

  append(lines: readonly Line[]): number {
    const { time } = lines[0] as Line;
    for (let attempt = 0; attempt < maxAttempts; attempt++) {
      const file = this.current(time);
      if (time >= this.period.end && this.roll(file, time)) continue;
      // If an exit handler logs after the footer was written, remove the footer so that it can be written last.
      if (this.footerBytes > 0 && !file.isShared && file.undoLastBytes(this.footerBytes)) this.hasFinished = false;
      this.footerBytes = 0;

      const prefix = this.prefixOf(file);
      const mayRoll = performance.now() >= this.mayRollAt;
      const room = mayRoll ? this.maxBytes - file.size - Buffer.byteLength(prefix) : Infinity;
      let [count, bytes] = this.fit(lines, prefix, room, mayRoll ? this.period.end : Infinity);
      if (count === 0) {
        if (file.size > 0 && this.roll(file, time)) continue;
        [count, bytes] = [1, encode(prefix + joinLines(lines, 1))];
      }
      const written = file.append(bytes);
      this.needsFooter = !this.hasFinished;
      if (written < bytes.length) count = this.trimPartialLine(file, lines, prefix, written);
      if (count > 0 && !file.isDeleted()) return count;
      if (count === 0) throw Object.assign(new Error('no room for a complete line'), { code: 'ENOSPC' });
    }
    throw new Error('the file keeps being moved or deleted');
  }

  finish(): void {
    const { file } = this;
    if (this.hasFinished || !file?.refresh() || !(this.needsFooter || file.size === 0)) return;
    this.hasFinished = true;
    this.writeFooter(file, true);
  }

  settled(): Promise<void> {
    return this.retention.settled();
  }

  close(): void {
    this.release();
    this.retention.stop();
  }

  /**
   * Selects the leading lines that fit in `room` bytes and are older than `end`. Returns their count, and the bytes of
   * `prefix` followed by those lines.
   */
  private fit(lines: readonly Line[], prefix: string, room: number, end: number): [number, Buffer] {
    let count = 0;
    for (let length = 0; count < lines.length; count++) {
      const { text, time } = lines[count] as Line;
      if ((length += text.length) > room || time >= end) break;
    }
    const bytes = encode(prefix + joinLines(lines, count));
    if (count === 0 || bytes.length - Buffer.byteLength(prefix) <= room) return [count, bytes];
    count = countFitting(lines, room);
    return [count, encode(prefix + joinLines(lines, count))];
  }

  /** Removes the incomplete line that a short write left, and returns the number of complete lines before it. */
  private trimPartialLine(file: OpenFile, lines: readonly Line[], prefix: string, written: number): number {
    const count = countFitting(lines, written - Buffer.byteLength(prefix));
    file.undoLastBytes(written - (count === 0 ? 0 : Buffer.byteLength(prefix + joinLines(lines, count))));
    return count;
  }

  /** Returns what must precede the next write: the header in an empty file, or a line break after a partial line. */
  private prefixOf(file: OpenFile): string {
    if (file.size === 0) return headerOrFooter(this.settings, 'header', this.label);
    return file.endsInPartialLine() ? '\n' : '';
  }

  private writeFooter(file: OpenFile, isLive: boolean): void {
    const { settings } = this;
    const footer = isLive && settings.footerOnRollOnly ? '' : headerOrFooter(settings, 'footer', this.label);
    const text = isLive && (footer !== '' || file.size === 0) ? this.prefixOf(file) + footer : footer;
    this.needsFooter = false;
    if (text === '') return;
    const bytes = Buffer.from(text);
    const written = file.append(bytes);
    if (written < bytes.length) file.undoLastBytes(written);
    else this.footerBytes = Buffer.byteLength(footer);
  }

  private current(time: number): OpenFile {
    if (this.file?.refresh()) return this.file;
    return this.reopen(time, false);
  }

  private reopen(lineTime: number, isNext: boolean): OpenFile {
    const { names, mode } = this.settings;
    this.release();
    // A line that was queued for a long time must not recreate the file of a period that has ended.
    const time = Math.max(lineTime, Date.now() - 1000);
    const file = (this.file = new OpenFile(names.livePath(time, isNext), mode));
    const isOlder = file.size > 0 && file.opened.mtimeMs < time && names.period !== names.live.period;
    this.period = periodAround(isOlder && names.archive ? file.opened.mtimeMs : time, names.period);
    // Close the file if it is moved or deleted, so that an idle sink does not hold on to its disk space.
    this.watch = backgroundTimeout(() => (file.refresh() ? this.watch?.refresh() : this.release()), watchMs);
    this.retention.apply(time);
    return file;
  }

  /** Switches to a new live file. Returns false if the current file must stay live for now. */
  private roll(file: OpenFile, time: number): boolean {
    if (performance.now() < this.mayRollAt) return false;
    const { names } = this.settings;
    const hasPeriodEnded = time >= this.period.end;
    if (hasPeriodEnded && file.size === 0 && names.livePath(time) === file.path) {
      this.period = periodAround(time, names.period);
      return true;
    }
    const keepsName = names.livePath(hasPeriodEnded ? time : Math.max(time, this.period.start)) === file.path;
    try {
      const contentTime = names.period ? this.period.start : time;
      const isRolledByUs = !keepsName || moveToArchive(file, names, contentTime, this.label);
      // With `footerOnRollOnly`, the lines of an earlier process have no footer yet either.
      const needsFooter = this.needsFooter || (this.settings.footerOnRollOnly && file.size > 0);
      if (isRolledByUs && needsFooter) this.writeFooter(file, false);
    } catch (error) {
      if (keepsName && names.archive && file.refresh()) {
        this.mayRollAt = performance.now() + rollRetryMs;
        const remedy = 'It goes on writing to that file. Let the process create and rename files in the folder.';
        report(`${this.label} cannot roll ${file.path}: ${describeError(error)}. ${remedy}`, `roll ${file.path}`);
        return false;
      }
    }
    this.reopen(time, keepsName);
    return true;
  }

  private release(): void {
    clearTimeout(this.watch);
    this.file?.close();
    this.file = this.watch = undefined;
    this.needsFooter = this.hasFinished = false;
    this.footerBytes = 0;
  }
}
