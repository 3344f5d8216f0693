import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { projectRoot } from '../support/program.ts';
import { headingOf, type Page } from './page.ts';

export interface Link {
  /** The position of the link, as `page:line`. */
  location: string;
  /** The file that the link points to, relative to the project's root. */
  path: string;
  anchor: string | undefined;
}

/** Returns the relative links and images of a page, whether they are written inline or as link definitions. */
export function linksOf({ path, prose }: Page): Link[] {
  return prose.flatMap((line, index) =>
    [...line.replace(/`[^`]*`/g, '').matchAll(/(?:\]\(|^\[[^\]]+\]: +)([^\s)]+)/g)]
      .map((match) => match[1]!)
      .filter((target) => !/^[a-z]+:/.test(target))
      .map((target) => {
        const [file, anchor] = target.split('#');
        return { location: `${path}:${index + 1}`, path: file ? posix.join(posix.dirname(path), file) : path, anchor };
      }),
  );
}

/** Returns the anchors that GitHub creates for a page's headings. A repeated heading gets `-1`, `-2` and so on. */
function anchorsOf({ prose }: Page): string[] {
  const slugs = prose
    .flatMap((line) => headingOf(line) ?? [])
    .map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

/** Returns one error, as `page:line: message`, for each link to a missing file or heading. */
export function linkErrors(pages: Page[]): string[] {
  const anchors = new Map(pages.map((page) => [page.path, anchorsOf(page)]));
  return pages.flatMap(linksOf).flatMap(({ location, path, anchor }) => {
    if (!anchors.has(path) && !existsSync(join(projectRoot, path))) return `${location}: there is no ${path}.`;
    return anchor === undefined || anchors.get(path)?.includes(anchor) ? [] : `${location}: ${path} has no #${anchor}.`;
  });
}
