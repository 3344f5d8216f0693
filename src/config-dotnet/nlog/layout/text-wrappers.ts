import { settingOf } from '../element.ts';
import type { TranslationContext } from '../translation-context.ts';
import { keyOf, type Renderer, unescaped } from './parse.ts';
import { isText, type Token } from './token.ts';

interface TextWrapper {
  /** The wrapper's name as a renderer. */
  readonly key: string;
  /** The wrapper's name as an option of any other renderer. */
  readonly option: string;
  readonly apply: (text: string, replacement: string) => string;
}

/** The wrappers that can be applied to fixed text, but not to the holes of an output template. */
export const textWrappers: readonly TextWrapper[] = [
  { key: 'cached', option: 'cached', apply: (text) => text },
  { key: 'trimwhitespace', option: 'trimWhiteSpace', apply: (text) => text.trim() },
  { key: 'replacenewlines', option: 'replaceNewLines', apply: (text, other) => text.split(/\r?\n/).join(other) },
  { key: 'jsonencode', option: 'jsonEncode', apply: (text) => JSON.stringify(text).slice(1, -1) },
  { key: 'filesystemnormalize', option: 'fsNormalize', apply: (text) => text.replace(/[^\p{L}\p{N}_. -]/gu, '_') },
];

/** Applies the text wrappers that a renderer asks for, or warns if its tokens depend on the event. */
export function withTextWrappers(tokens: Token[], renderer: Renderer, context: TranslationContext): Token[] {
  let result = tokens;
  for (const { key, option, apply } of textWrappers) {
    const setting = settingOf(renderer, option);
    if (setting ? /^\s*false\s*$/i.test(setting.text) : keyOf(renderer) !== key) continue;
    if (result.every(isText)) {
      const replacement = key === 'replacenewlines' ? (settingOf(renderer, 'replacement') ?? setting) : undefined;
      result = [apply(result.join(''), replacement && replacement.text !== 'true' ? unescaped(replacement.text) : ' ')];
    } else {
      const reason = 'it applies only to text that is the same for every event';
      context.warn(renderer.origin, `In \${${renderer.name}}, ${option} is skipped: ${reason}.`);
    }
  }
  return result;
}
