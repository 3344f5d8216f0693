import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { stdio } from '../../pipeline/stdio.ts';
import { headerOrFooter } from '../header-footer.ts';
import type { FileSettings } from './options.ts';
import { countFitting, joinLines, type Line, type Output } from './output.ts';
import { codeOf } from './paths.ts';

/** A write to a pipe is atomic up to this many bytes. */
const atomicBytes = 4096;

/** An output to a FIFO, a device or an open file descriptor. It is never rolled, and writes to it do not block. */
export class Device implements Output {
  private readonly settings: FileSettings;
  private readonly label: string;
  /** The file descriptor, if the path names stdout or stderr. Those may be sockets, which cannot be opened by path. */
  private readonly stdioFd: 1 | 2 | undefined;
  private fd: number | undefined;
  private header = '';
  private isFinished = false;
  /** The write that the pipe has accepted only in part, if there is one. */
  private partialWrite: { readonly first: Line | undefined; readonly count: number; readonly rest: Buffer } | undefined;

  constructor(settings: FileSettings, label: string, target: string) {
    this.settings = settings;
    this.label = label;
    const stdioName = new RegExp(`^/(?:dev|proc/(?:self|${process.pid}))/(?:std|fd/)(out|err|1|2)$`).exec(target)?.[1];
    this.stdioFd = stdioName === undefined ? undefined : stdioName === 'out' || stdioName === '1' ? 1 : 2;
  }

  open(): number {
    if (this.fd !== undefined) return this.fd;
    const { O_WRONLY, O_APPEND, O_NONBLOCK, O_NOCTTY } = constants;
    this.fd = this.stdioFd ?? openSync(this.settings.names.path, O_WRONLY | O_APPEND | O_NONBLOCK | O_NOCTTY);
    this.header = headerOrFooter(this.settings, 'header', this.label);
    return this.fd;
  }

  append(lines: readonly Line[]): number {
    const fd = this.open();
    try {
      for (;;) {
        const { first, count, rest } = this.partialWrite ?? this.nextWrite(lines);
        const written = this.write(fd, rest);
        this.header = '';
        this.partialWrite = written < rest.length ? { first, count, rest: rest.subarray(written) } : undefined;
        if (this.partialWrite) return 0;
        // If the first line differs, the queue dropped it while it was half written, and `lines` is still unwritten.
        if (first === lines[0]) return count;
      }
    } catch (error) {
      if (codeOf(error) === 'EAGAIN' || codeOf(error) === 'EINTR') return 0;
      this.close();
      throw error;
    }
  }

  finish(): void {
    if (this.isFinished || this.fd === undefined || this.partialWrite) return;
    this.isFinished = true;
    const { settings } = this;
    const text = this.header + (settings.footerOnRollOnly ? '' : headerOrFooter(settings, 'footer', this.label));
    if (text !== '') this.write(this.fd, Buffer.from(text), false);
  }

  settled(): Promise<void> {
    return Promise.resolve();
  }

  close(): void {
    const { fd } = this;
    this.fd = this.partialWrite = undefined;
    if (fd !== undefined && !this.stdioFd) closeSync(fd);
  }

  private write(fd: number, bytes: Buffer, canWait: boolean = true): number {
    return this.stdioFd ? stdio(this.stdioFd).write(bytes, canWait) : writeSync(fd, bytes);
  }

  private nextWrite(lines: readonly Line[]): NonNullable<Device['partialWrite']> {
    const count = Math.max(1, countFitting(lines, atomicBytes));
    return { first: lines[0], count, rest: Buffer.from(this.header + joinLines(lines, count)) };
  }
}
