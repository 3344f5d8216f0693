import { ConfigError, type Origin } from '../../../config-sources/tree/node.ts';
import { discard, integerOf, isTrue, type Setting, settingOf, splitNames } from '../element.ts';
import type { TranslationContext } from '../translation-context.ts';
import { keyOf, parseLayout, type Renderer, unescaped } from './parse.ts';
import { dotnetRenderers, renderers } from './renderers.ts';
import { textWrappers, withTextWrappers } from './text-wrappers.ts';
import { errorSeparator, inCase, isError, isText, type Token } from './token.ts';

const maxDepth = 32;

/** The renderers that wrap another layout. Their options also work on any other renderer. */
const wrappers = splitNames(`uppercase lowercase pad onexception whenempty cached trimwhitespace replacenewlines
  jsonencode filesystemnormalize norawvalue`);
/** The wrappers that have no equivalent. Their inner layout is shown unchanged, which loses less than omitting it. */
const skippedWrappers = splitNames('when rot13 left right substring replace objectpath wrapline urlencode xmlencode');
const skippedOptions = splitNames('when truncate padCharacter xmlEncode wrapLine');
/** The options that any renderer may have, which NLog calls ambient properties. */
const ambientOptions = [
  ...skippedOptions,
  ...splitNames('uppercase lowercase toUpper toLower padding whenEmpty cachedSeconds'),
  ...textWrappers.map(({ option }) => option),
];
const ambientSatisfied = 'fixedLength alignmentOnTruncation=Left clearCache escapeUnicode noRawValue';

/** Translates a layout that is nested in a renderer. */
type Inner = (layout: string) => Token[];

/** Translates a layout to template tokens. Its `${name}` variables must already be expanded. */
export function tokensOf({ name, text, origin }: Setting, context: TranslationContext, depth: number = 0): Token[] {
  if (depth > maxDepth) throw new ConfigError(origin, `renderers or variables are nested more than ${maxDepth} deep.`);
  return parseLayout(text, origin)
    .flatMap((part) => {
      if (typeof part === 'string') return depth > 0 ? unescaped(part) : part;
      const inner: Inner = (layout) => tokensOf({ name, text: layout, origin }, context, depth + 1);
      const render = (): readonly Token[] => rendered(part, name, context, inner);
      const own = settingOf(part, 'whenEmpty') ? context.withFallback(render) : render();
      const tokens = withAmbientOptions(own, part, context, inner);
      context.reportUnread(part, `\${${part.name.toLowerCase()}}`);
      return tokens;
    })
    .filter((token) => token !== '');
}

/**
 * Evaluates a setting that is read only once, such as a level or a host. Renderers that depend on the event are skipped
 * with a warning.
 */
export function constantOf(setting: Setting | undefined, context: TranslationContext): Setting | undefined {
  if (!setting) return undefined;
  const tokens = tokensOf(context.expand(setting), context);
  for (const token of tokens) {
    if (isText(token)) continue;
    context.skip(setting.origin, `\${${token.renderer}} is skipped in ${setting.name}, which is fixed text here.`);
  }
  return { ...setting, text: tokens.filter(isText).join('') };
}

function skipFeature(
  { name, origin }: Renderer,
  what: string,
  context: TranslationContext,
  reason: string = 'an output template has no such thing',
): void {
  context.skip(origin, `In \${${name}}, ${what} is skipped: ${reason}.`);
}

/** Translates one renderer. `place` is the name of the setting that it is in. */
function rendered(renderer: Renderer, place: string, context: TranslationContext, inner: Inner): readonly Token[] {
  const { name, origin } = renderer;
  const key = keyOf(renderer);
  const option = (...names: readonly string[]): Setting | undefined => {
    const setting = settingOf(renderer, ...names);
    return setting && { ...setting, name: setting.name || name, text: unescaped(setting.text) };
  };
  const orDefault = (value: string | undefined, what: string): readonly Token[] => {
    const fallback = settingOf(renderer, 'default');
    if (value) return [value];
    if (!fallback) context.unset(origin, what, place);
    return inner(fallback?.text ?? '');
  };
  if (key === 'var') {
    context.checkNames(renderer, ['', 'name', ...ambientOptions], `default ${ambientSatisfied}`);
    const variable = option('name', '')?.text ?? '';
    const value = context.variable(variable, origin);
    if (typeof value === 'string') return inner(value.replace(/\$\{[^]*\}|\\/g, keepingBackslash));
    if (value === undefined) return orDefault(undefined, `The variable "${variable}"`);
    skipFeature(renderer, 'a variable that holds a <layout>', context);
    return [];
  }
  if (wrappers.includes(key) || skippedWrappers.includes(key)) {
    if (skippedWrappers.includes(key)) {
      context.skip(origin, `\${${name}} is skipped: what it holds is shown as it is.`);
      discard(renderer);
    } else context.checkNames(renderer, ['', 'inner', 'replacement', ...ambientOptions], ambientSatisfied);
    const tokens = inner(settingOf(renderer, 'inner', '')?.text ?? '');
    return key === 'onexception' ? onException(tokens, renderer, context) : tokens;
  }
  const definition = renderers.get(key);
  if (!definition) return unknownRenderer(renderer, context);
  const satisfied = `${definition.satisfied} ${ambientSatisfied}`;
  context.checkNames(renderer, ['', ...definition.options, ...ambientOptions], satisfied);
  const result = definition.render({
    option,
    layoutOption: (optionName) => {
      const setting = settingOf(renderer, optionName);
      return setting && inner(setting.text);
    },
    orDefault,
    hole: (holeName, format) => ({ name: holeName, format: format?.replace(/[{}]/g, ''), renderer: name }),
    appSetting: (path) => context.appSetting(path),
    skip: (what, reason) => skipFeature(renderer, what, context, reason),
  });
  return [result].flat();
}

/** Escapes a backslash in a variable's text. That text is not inside a renderer, so its backslashes are literal. */
function keepingBackslash(match: string): string {
  return match === '\\' ? '\\\\' : match;
}

/**
 * Translates `${onexception}`. An output template has no conditions, so only the holes for the error are kept, which
 * are empty for an event without one.
 */
function onException(inner: readonly Token[], renderer: Renderer, context: TranslationContext): Token[] {
  const tokens = inner.map((token) => {
    if (isError(token)) return token;
    if (!isText(token) || token.trim() !== '') skipFeature(renderer, 'all but the exception', context);
    return errorSeparator;
  });
  return inner.some(isError) ? tokens.filter((token, index) => token !== tokens[index - 1]) : [];
}

function unknownRenderer(renderer: Renderer, context: TranslationContext): Token[] {
  const { name, origin } = renderer;
  const key = keyOf(renderer);
  discard(renderer);
  if (typeof context.variable(name, origin) === 'object') {
    skipFeature(renderer, 'a variable that holds a <layout>', context);
  } else if (context.hasExtensions || key.startsWith('aspnet') || dotnetRenderers.includes(key)) {
    context.skip(origin, `\${${name.toLowerCase()}} has no equivalent in Node, and is left empty.`);
  } else {
    const names = [...renderers.keys(), ...wrappers, ...skippedWrappers, ...dotnetRenderers, ...context.variableNames];
    context.unknown(origin, `\${${name}}`, name, names);
  }
  return [];
}

function withAmbientOptions(
  input: readonly Token[],
  renderer: Renderer,
  context: TranslationContext,
  inner: Inner,
): Token[] {
  const option = (...names: readonly string[]): Setting | undefined => settingOf(renderer, ...names);
  let tokens = input.filter((token) => token !== '');
  for (const name of skippedOptions)
    if (option(name) && keyOf(renderer) !== name.toLowerCase()) skipFeature(renderer, name, context);

  const whenEmpty = option('whenEmpty');
  const fallback = whenEmpty && !tokens.some(isText) ? inner(whenEmpty.text) : [];
  const [only] = tokens;
  const isEventId = tokens.length === 1 && typeof only === 'object' && only.name === 'EventId.Id';
  if (tokens.length === 0) tokens = fallback;
  else if (isEventId && fallback.length > 0 && fallback.every(isText))
    tokens = [{ ...only, whenEmpty: fallback.join('') }];
  else if (fallback.length > 0) skipFeature(renderer, 'whenEmpty', context);

  for (const [letter, name, alias] of [
    ['u', 'uppercase', 'toUpper'],
    ['w', 'lowercase', 'toLower'],
  ] as const) {
    const setting = option(name, alias);
    if (!(setting ? isTrue(setting) : keyOf(renderer) === name)) continue;
    if (tokens.some((token) => inCase(token, letter) === undefined)) skipFeature(renderer, name, context);
    tokens = tokens.map((token) => inCase(token, letter) ?? token);
  }

  tokens = withTextWrappers(tokens, renderer, context);
  const padding = option('padding');
  return padding ? padded(tokens, padding, renderer, context) : tokens;
}

function padded(tokens: Token[], padding: Setting, renderer: Renderer, context: TranslationContext): Token[] {
  const width = limited(integerOf(padding), padding.origin);
  const [only] = tokens;
  const isFixed = isTrue(settingOf(renderer, 'fixedLength'));
  if (tokens.every(isText)) {
    const text = tokens.join('').slice(0, isFixed ? Math.abs(width) : undefined);
    return [width < 0 ? text.padEnd(-width) : text.padStart(width)];
  }
  if (tokens.length > 1 || typeof only !== 'object') {
    skipFeature(renderer, 'the padding of several parts as one', context);
    return tokens;
  }
  // No level name has more than five letters, so a width of five or more never truncates one.
  if (isFixed && !(only.name === 'Level' && Math.abs(width) >= 5)) skipFeature(renderer, 'fixedLength', context);
  return [{ ...only, width }];
}

function limited(width: number, origin: Origin): number {
  if (Math.abs(width) <= 1000) return width;
  throw new ConfigError(origin, 'padding must be from -1000 to 1000.');
}
