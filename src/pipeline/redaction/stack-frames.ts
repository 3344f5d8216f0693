import { copyString } from '../../event/copy-string.ts';

const frameStart = '\n    at ';
const otherLine = /\n(?! {4}at )/;
const maxLength = 4096;
const maxEntries = 128;

/**
 * Remembers the frame lines of stack traces in which a search found nothing. The same frames recur under different
 * messages, and they are most of a stack's text.
 */
export class CleanFrames {
  /** The key is the text's length, because hashing the text would cost nearly as much as searching it. */
  private readonly byLength = new Map<number, string>();
  private readonly isClean: (text: string) => boolean;

  constructor(isClean: (text: string) => boolean) {
    this.isClean = isClean;
  }

  /** Returns true if neither a stack's message nor its frames hold a secret. Otherwise all of it must be searched. */
  isCleanStack(stack: string): boolean {
    const start = stack.indexOf(frameStart);
    if (start < 0 || stack.length > maxLength) return false;
    const frames = stack.slice(start);
    if (this.byLength.get(frames.length) !== frames) {
      if (otherLine.test(frames) || !this.isClean(frames)) return false;
      if (this.byLength.size >= maxEntries) this.byLength.clear();
      this.byLength.set(frames.length, copyString(frames));
    }
    return this.isClean(stack.slice(0, start));
  }
}
