import { describeError, ignoreRejection, report } from '../pipeline/self-log.ts';

/** The text that a sink writes before its first event and after its last, or functions that return it. */
export interface HeaderAndFooter {
  readonly header?: string | (() => string);
  readonly footer?: string | (() => string);
}

/** Returns the header or footer, ending in a line break, or an empty string if there is none or its function fails. */
export function headerOrFooter(settings: HeaderAndFooter, which: 'header' | 'footer', label: string): string {
  const option = settings[which] ?? '';
  try {
    const text: unknown = typeof option === 'string' ? option : option();
    ignoreRejection(text);
    if (typeof text !== 'string') throw new Error('it did not return a string');
    return text === '' || text.endsWith('\n') ? text : `${text}\n`;
  } catch (error) {
    report(`${label} leaves out its ${which}, whose function failed: ${describeError(error)}.`, `${which} ${label}`);
    return '';
  }
}
