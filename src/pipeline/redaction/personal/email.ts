import { eachMatch, endOf, type Finding, textBefore } from '../findings.ts';

const atThenDomain = /(?:@|%40)((?:[\p{L}\p{N}-]{1,63}\.){1,8}(?:xn--[a-z\d-]{1,59}|\p{L}{2,24}))(?![\p{L}\p{N}])/gu;
const localCharacter = /[\p{L}\p{N}\p{M}._+'%-]/u;
/** These are a package's version, as in `react@19.0.0-rc.beta`, and a file, as in `logo@2x.png` or `main@app.js:1:2`. */
const notDomain =
  /^v?\d+\.(?:\d|x\b)|\.(?:[cm]?[jt]sx?|json|css|html|map|png|jpe?g|gif|svg|webp|avif|tgz|patch|service)$/i;

/** Finds e-mail addresses. It searches for the `@` and reads back from there, so most text is passed over quickly. */
export function findEmails(text: string, found: Finding[]): void {
  eachMatch(atThenDomain, text, (match) => {
    const { 1: domain = '', index } = match;
    let start = index;
    while (start > 0 && index - start < 128 && localCharacter.test(text.charAt(start - 1))) start--;
    // The address starts after any quote, and after any escaped character except `+`.
    const skipped =
      text[start - 1] === '\\' ? /^(?:.*%(?!2b)[\da-f]{2}|[nrt])?['.]*/i : /^(?:.*%(?!2b)[\da-f]{2})?['.]*/i;
    start += skipped.exec(text.slice(start, index))?.[0].length ?? 0;
    const local = text.slice(start, index);
    const isUrlUser =
      /:\/\/[^\s/?#,;"']*$/.test(textBefore(text, start, 128)) && text[index] === '@' && text[endOf(match)] !== '@';
    if (local === '' || local === 'git' || isUrlUser || notDomain.test(domain)) return;
    const canonical = `${local.replace(/%2b/gi, '+')}@${domain}`.normalize().toLowerCase();
    found.push({ start, end: endOf(match), canonical });
  });
}
