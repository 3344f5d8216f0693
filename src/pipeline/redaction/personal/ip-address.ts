import { eachMatch, endOf, type Finding, textBefore } from '../findings.ts';

const version4 =
  /(?:(?<![A-Za-z\d]|\d\.)|(?<=%[23][\dA-F]|\\[nt]))\d{1,3}(?:\.\d{1,3}){3}(?![A-Za-z\d]|\.\d|-(?:alpha|beta|rc|pre|dev|SNAPSHOT|microsoft))/g;
/** Four numbers are a version after such a word, after pip's `==`, and after a product's name as in `Chrome/120.0.0.0`. */
const beforeVersion =
  /(?:\b(?:[Vv]er|[Bb]uild|[Rr]elease|OID|v)|[Vv]ersion|VERSION)["']?[ :=.]{1,3}["']?$|[=~<>]=$|(?:^|[\s("])[A-Z][\w.-]*\/$/;
/** The address does not continue a longer run of groups, such as a fingerprint. */
const version6 =
  /(?<!\w|(?<!\w)[\da-f]{0,4}:)(?:[\da-f]{0,4}:){2,8}(?:\d{1,3}(?:\.\d{1,3}){3}|[\da-f]{1,5})?(?!\w|:[\da-f]{2}:)/gi;

/** Finds IPv4 and IPv6 addresses. A port, a prefix length or a zone after one is left as it is. */
export function findIpAddresses(text: string, found: Finding[]): void {
  eachMatch(version4, text, (match) => {
    const parts = match[0].split('.').map(Number);
    if (parts.every((part) => part <= 255) && !beforeVersion.test(textBefore(text, match.index, 32)))
      found.push({ start: match.index, end: endOf(match), canonical: parts.join('.') });
  });
  eachMatch(version6, text, ({ 0: written, index }) => {
    // These are a time, a name such as `Face::add`, and bytes such as those of a MAC address.
    if (!/::|(?::.*){7}/.test(written) || !/\d/.test(written) || /^(?:\w\w:)+\w\w$/.test(written)) return;
    // A colon or a port may follow the address.
    for (const address of [written, written.replace(/:\d*$/, '')]) {
      const canonical = canonicalVersion6(address);
      if (canonical === undefined) continue;
      found.push({ start: index, end: index + address.length, canonical });
      return;
    }
  });
}

/** Returns the shortest spelling of a valid address. One that maps an IPv4 address is spelled as that address. */
function canonicalVersion6(address: string): string | undefined {
  const url = `http://[${address}]`;
  if (!URL.canParse(url)) return undefined;
  const shortest = new URL(url).hostname.slice(1, -1);
  const mapped = /^::ffff:(\w+):(\w+)$/.exec(shortest)?.slice(1);
  const groups = mapped?.map((group) => Number.parseInt(group, 16));
  return groups ? groups.flatMap((group) => [group >> 8, group & 255]).join('.') : shortest;
}
