import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/program.ts';

export interface Sample {
  /** The position of the opening fence, as `page:line`. */
  location: string;
  /** The nearest heading above the sample, of any level. */
  heading: string;
  language: string;
  code: string;
}

export interface Page {
  /** The path of the page, relative to the project's root. */
  path: string;
  samples: Sample[];
  /** The lines of the page. Lines that belong to a sample are empty, so that line numbers are preserved. */
  prose: string[];
  /** The number of words on the page, including its samples, counted as `wc -w` counts them. */
  wordCount: number;
}

/** Returns the text of a heading, or undefined for any other line. */
export function headingOf(line: string): string | undefined {
  return /^#+ (.*)/.exec(line)?.[1];
}

/** Splits a Markdown page into its fenced code samples and its prose. */
export function parsePage(path: string, markdown: string): Page {
  const samples: Sample[] = [];
  let open: { fence: string; sample: Sample } | undefined;
  let heading = '';
  const prose = markdown.split(/\r?\n/).map((line, index) => {
    const [, fence, language = ''] = /^\s*(`{3,}|~{3,})\s*(\S*)/.exec(line) ?? [];
    if (!open && !fence) {
      heading = headingOf(line) ?? heading;
      return line;
    }
    if (!open) {
      open = { fence: fence!, sample: { location: `${path}:${index + 1}`, heading, language, code: '' } };
      samples.push(open.sample);
    } else if (fence?.startsWith(open.fence) && !language) open = undefined;
    else open.sample.code += `${line}\n`;
    return '';
  });
  if (open) throw new Error(`${open.sample.location}: this fence is never closed.`);
  return { path, samples, prose, wordCount: markdown.match(/\S+/g)?.length ?? 0 };
}

/** Reads README.md, which comes first, and every page under docs/ except the generated API reference. */
export function readManual(): Page[] {
  return readPages(['README.md', ...markdownFilesIn('docs').filter((path) => !path.startsWith('docs/api/'))]);
}

/** Reads the pages at these paths, which are relative to the project's root. */
export function readPages(paths: string[]): Page[] {
  return paths.map((path) => parsePage(path, readFileSync(join(projectRoot, path), 'utf8')));
}

function markdownFilesIn(folder: string): string[] {
  const names = readdirSync(join(projectRoot, folder), { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith('.md')).map((name) => `${folder}/${name.replaceAll('\\', '/')}`);
}
