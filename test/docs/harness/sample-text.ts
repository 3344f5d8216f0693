import { type Page, readPages, type Sample } from '../page.ts';

/** The text of a sample. Each method throws if the text is not what the check expects, so that an edit is noticed. */
export class SampleText {
  /** Whether a check has read the text. */
  wasRead = false;
  readonly name: string;
  readonly #text: string;

  constructor(name: string, text: string) {
    this.name = name;
    this.#text = text;
  }

  get text(): string {
    this.wasRead = true;
    return this.#text;
  }

  /** Returns a copy in which each `old` is replaced. */
  replace(old: string, replacement: string | number): SampleText {
    if (!this.text.includes(old)) throw new Error(`${this.name} does not contain ${old}`);
    return new SampleText(this.name, this.text.split(old).join(String(replacement)));
  }

  /** Returns the first group of a pattern. */
  find(pattern: RegExp): string {
    const found = pattern.exec(this.text)?.[1];
    if (found === undefined) throw new Error(`${this.name} does not match ${pattern}`);
    return found;
  }

  /** Returns the comment at the end of the first line that contains `code`. */
  comment(code: string): string {
    const line = this.text.split('\n').find((candidate) => candidate.includes(code));
    return new SampleText(`In ${this.name}, the line with ${code}`, line ?? '').find(/(?:^|\s)(?:\/\/|#) (.*)/);
  }

  /** Splits the text into commands or expressions, of which there must be `count`. A backslash continues a line. */
  lines(count: number): SampleText[] {
    const lines = this.text.trimEnd().split(/(?<!\\)\n/);
    if (lines.length !== count) throw new Error(`${this.name} has ${lines.length} lines, but ${count} are checked.`);
    return lines.map((line) => new SampleText(this.name, line));
  }
}

/** Names each sample as `heading: language`. Further samples with the same name get ` 2`, ` 3` and so on. */
export function samplesByName({ samples }: Page): Map<string, Sample> {
  const named = new Map<string, Sample>();
  for (const sample of samples) {
    const first = `${sample.heading}: ${sample.language}`;
    let name = first;
    for (let number = 2; named.has(name); number++) name = `${first} ${number}`;
    named.set(name, sample);
  }
  return named;
}

/** Reads a sample from a page of the manual. */
export function readSample(path: string, name: string): SampleText {
  const samples = samplesByName(readPages([path])[0]!);
  const sample = samples.get(name);
  if (!sample) throw new Error(`${path} has no sample "${name}". It has: ${[...samples.keys()].join('; ')}`);
  return new SampleText(`"${name}" at ${sample.location}`, sample.code);
}
