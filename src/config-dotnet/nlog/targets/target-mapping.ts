import { at, type Located } from '../../../config-sources/tree/node.ts';
import type { Fields } from '../../translation/fields.ts';
import { UnusableError } from '../../translation/unusable.ts';
import { type Element, requiredOf, settingOf } from '../element.ts';
import type { Formula } from '../formula.ts';
import { constantOf, tokensOf } from '../layout/render.ts';
import { isText } from '../layout/token.ts';
import type { TranslationContext } from '../translation-context.ts';

/** A sink that a target translates to. */
export interface MappedSink {
  readonly options: Fields;
  /** Selects the events for this sink, if the target is split into several sinks. */
  readonly only?: Formula;
  /** The text that is appended to the target's name to name the sink. */
  readonly suffix?: string;
}

/** Describes how one type of target is translated. */
export interface TargetMapping {
  /** The settings that `toSinks` may read, separated by white space. One that it does not read causes a warning. */
  readonly settingNames: string;
  /** The settings that need no translation, in the notation of `satisfiedBy`. */
  readonly satisfied?: string;
  readonly toSinks: (target: Element, context: TranslationContext) => readonly MappedSink[];
}

/** Declares that a sink writes UTF-8. */
export const utf8: string = 'encoding=utf-8|utf8';
/** Declares that a sink which keeps events structured has the plain message where NLog would have its layout. */
export const messageLayout: string = 'layout=${message}';

/** Returns the constant text of a setting, or `undefined` if the setting is absent or empty. */
export function optionalText(
  target: Element,
  context: TranslationContext,
  ...names: readonly string[]
): string | undefined {
  return constantOf(settingOf(target, ...names), context)?.text.trim() || undefined;
}

/** Returns the constant text of a setting with its origin, or `undefined` if the setting is absent or empty. */
export function textOption(
  target: Element,
  context: TranslationContext,
  ...names: readonly string[]
): Located | undefined {
  const text = optionalText(target, context, ...names);
  return text === undefined ? undefined : at((settingOf(target, ...names) ?? target).origin, text);
}

/** Throws if a setting that the target cannot work without is missing, or if its renderers leave it empty. */
export function requireText(target: Element, context: TranslationContext, name: string): void {
  const setting = requiredOf(target, name);
  if (tokensOf(context.expand(setting), context).every((token) => isText(token) && !token.trim()))
    throw new UnusableError(setting.origin, `its ${name} evaluates to empty text.`);
}

type Translate = (target: Element, context: TranslationContext) => Fields;

/** Maps a target to exactly one sink. The target is skipped if the setting that `essential` names is empty. */
export function single(translate: Translate, essential?: string): TargetMapping['toSinks'] {
  return (target, context): MappedSink[] => {
    if (essential) requireText(target, context, essential);
    return [{ options: translate(target, context) }];
  };
}

/** Returns the fixed text of a target's `header` and `footer`, whose white space is kept. */
export function headerAndFooter(target: Element, context: TranslationContext): Fields {
  const [header, footer] = ['header', 'footer'].map((name) => {
    const setting = constantOf(settingOf(target, name), context);
    return setting?.text ? at(setting.origin, setting.text) : undefined;
  });
  return { header, footer };
}
