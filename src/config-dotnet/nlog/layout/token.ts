/** A hole of an output template. */
export interface Hole {
  readonly name: string;
  readonly format?: string;
  /** The padded width. A negative width pads on the right, in NLog as in Serilog. */
  readonly width?: number;
  /** The text to show for an event without an ID. Only the `EventId.Id` hole can have it. */
  readonly whenEmpty?: string;
  /** The name of the NLog renderer that the hole was translated from. */
  readonly renderer: string;
}

/** One token of a translated layout: either text that is the same for every event, or a hole. */
export type Token = string | Hole;

/** Stands for the white space that NLog writes only for an event with an error. */
export const errorSeparator: Hole = { name: 'NewLine', renderer: 'onexception' };

export function isError(token: Token): token is Hole {
  return !isText(token) && token.name === 'Exception';
}

export function isText(token: Token): token is string {
  return typeof token === 'string';
}

export function isTime({ name }: Hole): boolean {
  return name === 'Timestamp' || name === 'UtcTimestamp';
}

/**
 * Builds the output template for a line of text. An error at the end of the layout is moved to a line of its own, so
 * that events without an error do not end in a separator.
 */
export function lineTemplateOf(tokens: readonly Token[]): string {
  const start = tokens.findLastIndex((token) => token !== errorSeparator && !isError(token)) + 1;
  const [only, ...others] = tokens.slice(start).filter(isError);
  if (!only || tokens[start] !== errorSeparator) return templateOf(tokens);
  return templateOf([...tokens.slice(0, start), '\n', others.length > 0 ? { ...only, format: 'text' } : only]);
}

/** Writes tokens as the text of an output template. */
export function templateOf(tokens: readonly Token[]): string {
  const texts = tokens.map((token) => {
    if (token === errorSeparator) return ' ';
    if (isText(token)) return token.replace(/[{}]/g, '$&$&').replaceAll('\n', '{NewLine}');
    return `{${token.name}${token.width ? `,${token.width}` : ''}${token.format ? `:${token.format}` : ''}}`;
  });
  return texts.join('');
}

/** Converts a token to upper case (`u`) or lower case (`w`). Returns `undefined` for a hole that has no such format. */
export function inCase(token: Token, letter: 'u' | 'w'): Token | undefined {
  if (isText(token)) return letter === 'u' ? token.toUpperCase() : token.toLowerCase();
  if (token === errorSeparator) return token;
  const { name, format = '' } = token;
  if (name === 'Message') return { ...token, format: `lj${letter}` };
  if (name === 'Level') {
    const family = /^(nlog|dotnet)/.exec(format)?.[0];
    return { ...token, format: family ? `${family}-${letter}` : letter + format.slice(1) };
  }
  if (name === 'Scope' && format.startsWith('join'))
    return { ...token, format: format.replace(/(-[uw])?(?==|$)/, `-${letter}`) };
  if (isTime(token)) return /MMM|ddd|t/.test(format) ? undefined : token;
  return name === 'Exception' || !/^[uw]?$/.test(format) ? undefined : { ...token, format: letter };
}
