import { eachMatch, endOf, type Finding, textBefore } from '../findings.ts';
import { looksGenerated, looksRandom } from '../secret-values.ts';
import { endOfParts, matchAt } from './extents.ts';

const afterScheme = /:\/\//g;
/** A URL ends at a space, at a closing quote, or where the next URL starts. */
const urlPart = /[^\s"'<>:]+|:(?!\/\/)|["'<>](?=[\w@])/y;
const wellFormed = /^[^/?#]+(?=@)/;
const userThenPassword = /^[^/?#:[]*:/;
const port = /^(?:\d{1,5}|\ufffc|\$?\{\w+\})(?:[/?#,;\\]|$)/;
/** The URLs of pages, files, packages and images may have an `@` in their paths. Those of other services do not. */
const pathScheme = /(?:https?|wss?|file|ssh|git|oci|docker|webpack(?:-internal)?|npm)$/i;
const spacedPassword = /[\w.-]{0,64}:(?!\d{1,5}\b)[^\r\n@/:]{1,64}(?=@[\w[])/y;

/** These are percent-encoded URLs, Go's MySQL DSN and Oracle's JDBC URL. */
const otherForms =
  /%3A%2F%2F((?:[\w.~+-]|%(?!2F|40)[\dA-F]{2}){1,256})(?=%40)|(?<![^\s"'=])([\w.-]{1,64}:\S{1,128})(?=@(?:tcp|unix)\()|:(?:thin|oci):(\w{1,64}\/\S{1,128})(?=@)/gi;

const withoutScheme = /(?<![^\s"'=])[\w.-]{1,64}:([^\s/@]{8,128})(?=@[\w.-]{1,253}(?::\d|\/))/g;

/** Finds the user info of URLs, even if the password has characters that should have been percent-encoded. */
export function findUrlCredentials(text: string, found: Finding[]): void {
  if (text.includes('@'))
    eachMatch(afterScheme, text, (match) => {
      const start = endOf(match);
      const url = text.slice(start, endOfParts(text, start, urlPart));
      const scheme = textBefore(text, match.index, 32);
      const isService = !pathScheme.test(scheme);
      const length = userInfoLength(url, isService) || (isService ? matchAt(spacedPassword, text, start).length : 0);
      if (length > 0 && !isName(scheme, text.slice(start, start + length))) found.push({ start, end: start + length });
    });
  eachMatch(withoutScheme, text, ({ 0: userInfo, 1: password = '', index }) => {
    if (looksGenerated(password)) found.push({ start: index, end: index + userInfo.length });
  });
  if (/%40|@(?:tcp|unix)\(|:(?:thin|oci):/.test(text))
    eachMatch(otherForms, text, (match) => {
      const secret = match[1] ?? match[2] ?? match[3] ?? '';
      found.push({ start: endOf(match) - secret.length, end: endOf(match) });
    });
}

/** Returns whether user info is only the name of an SSH account, an Azure Storage container or a webpack package. */
function isName(scheme: string, userInfo: string): boolean {
  if (!/^[\w.-]{1,64}$/.test(userInfo)) return false;
  return /\b(?:abfss?|wasbs?|webpack)$/i.test(scheme) || (/\bssh$/i.test(scheme) && !looksRandom(userInfo));
}

/** `url` is the part after `://`. */
function userInfoLength(url: string, isService: boolean): number {
  const strict = wellFormed.exec(url)?.[0].length ?? 0;
  const user = userThenPassword.exec(url)?.[0];
  if (user === undefined || (strict > 0 && !isService)) return strict;
  const hasPort = port.test(url.slice(user.length, user.length + 64));
  if (hasPort && !isService) return strict;
  // An `@` in a parameter's value, as in `?user=ada@example.com`, does not end the user info.
  const first = strict > 0 || hasPort ? strict : url.indexOf('@', user.length);
  if (first < 0) return 0;
  const query = url.slice(first).search(/[?;&][\w.-]{1,64}=/);
  const last = url.lastIndexOf('@', query < 0 ? url.length : first + query);
  return isService ? Math.max(first, last) : first + (wellFormed.exec(url.slice(first))?.[0].length ?? 0);
}
