import { ConfigError, type Origin } from '../../../config-sources/tree/node.ts';
import { adviceFor } from '../../translation/spelling.ts';
import { unlessUnusable } from '../../translation/unusable.ts';
import { conditionOf } from '../condition.ts';
import { childrenOf, discard, type Element, isNamed, requiredOf, settingOf, splitNames } from '../element.ts';
import { and, type Formula, or } from '../formula.ts';
import type { TranslationContext } from '../translation-context.ts';
import { dotnetTargetTypes, targetMappings } from './known-targets.ts';
import type { MappedSink } from './target-mapping.ts';

/** A target that writes events, as opposed to a wrapper. */
export interface Leaf {
  readonly name: string;
  readonly origin: Origin;
  /**
   * The condition under which an event gets through to this target, by the lower-case name of the target that a rule
   * writes to. That is either this target or a wrapper around it.
   */
  readonly conditions: Map<string, Formula>;
  /** Translates the target. It is called only if a rule writes to the target, so an unused one causes no warnings. */
  readonly toSinks: () => readonly MappedSink[];
}

const maxDepth = 64;
const maxVisits = 10_000;
const inner = splitNames('target wrapper wrapper-target compound-target appender');
const references = splitNames('target-ref wrapper-target-ref compound-target-ref appender-ref');
const commonSettingNames = splitNames('name type layout');
/**
 * The wrappers that cause no warning. Every sink queues, batches and retries by itself, and the effect of SplitGroup
 * and Filtering is translated into routing.
 */
const plainWrappers = splitNames('Async Buffering AutoFlush Retrying SplitGroup Filtering');
const skippedWrappers = splitNames('Limiting Repeating PostFiltering Impersonating AspNetBuffering GroupBy');
/** The groups that choose one of their targets for each event. Only their first target is used. */
const choosingGroups = splitNames('FallbackGroup RoundRobinGroup RandomizeGroup');
const wrapperSatisfied = `queueLimit batchSize timeToSleepBetweenBatches fullBatchSizeWriteLimit forceLockingQueue
  bufferSize flushTimeout slidingTimeout asyncFlush flushOnConditionOnly retryCount retryDelayMilliseconds
  enableBatchWrite optimizeBufferReuse`;
/** What only some wrappers satisfy. A buffer that discards on overflow keeps events from its target on purpose. */
const satisfiedOfWrapper: Readonly<Record<string, string>> = {
  Async: 'overflowAction=Discard',
  Buffering: 'overflowAction=Flush',
  AutoFlush: 'condition',
};

/** Resolves the wrappers and references in all `<targets>` sections, to find the targets that write events. */
export class TargetTree {
  private readonly named = new Map<string, Element>();
  private readonly leafOf = new Map<Element, Leaf>();
  private readonly defaults = new Map<string, Element>();
  /** The elements that NLog may have no use for either, and that cause no warning in that case. */
  private readonly optional: Element[] = [];
  private readonly context: TranslationContext;
  private visits = 0;

  constructor(sections: readonly Element[], context: TranslationContext) {
    this.context = context;
    const outermost = new Map<Element, Element | undefined>();
    for (const section of sections) {
      const defaultWrapper = ['default-wrapper', 'targetDefaultWrapper'];
      const defaultParameters = ['default-target-parameters', 'targetDefaultParameters'];
      context.checkNames(section, [...inner, ...defaultWrapper, ...defaultParameters], 'async');
      for (const each of childrenOf(section, ...defaultParameters)) this.defaults.set(typeOf(each).toLowerCase(), each);
      this.optional.push(...childrenOf(section, ...defaultWrapper));
      for (const target of childrenOf(section, ...inner)) {
        requiredOf(target, 'name');
        outermost.set(target, childrenOf(section, ...defaultWrapper)[0]);
        this.register(target);
      }
    }
    for (const [key, target] of this.named) {
      const wrapper = outermost.get(target);
      this.descend(target, key, nameOf(target) ?? key, wrapper ? this.passing(wrapper) : true, 0);
    }
  }

  get names(): string[] {
    return [...this.named.values()].flatMap((target) => nameOf(target) ?? []);
  }

  get leaves(): Leaf[] {
    return [...this.leafOf.values()];
  }

  /** Keeps what no rule leads to from causing warnings. Call this after the targets in use have been translated. */
  discardUnused(): void {
    for (const element of [...this.leafOf.keys(), ...this.defaults.values(), ...this.optional]) discard(element);
  }

  /** Indexes a target and those inside it by name. As in NLog, the later of two targets with the same name wins. */
  private register(target: Element): void {
    const name = nameOf(target);
    for (const child of childrenOf(target, ...inner)) this.register(child);
    if (!name) return;
    const earlier = this.named.get(name.toLowerCase());
    if (earlier && !isInside(earlier, target)) {
      this.context.warn(earlier.origin, `Rules that name "${name}" skip this target: a later one has the same name.`);
      this.optional.push(earlier);
    }
    this.named.set(name.toLowerCase(), target);
  }

  private descend(target: Element, key: string, outerName: string, passing: Formula, depth: number): void {
    if (depth > maxDepth || ++this.visits > maxVisits) {
      throw new ConfigError(target.origin, 'the targets refer to each other in a circle, or too often.');
    }
    const name = nameOf(target) ?? outerName;
    const children = childrenOf(target, ...inner, ...references);
    if (children.length === 0) {
      const leaf = this.leafOf.get(target) ?? this.leafFor(target, name);
      this.leafOf.set(target, leaf);
      leaf.conditions.set(key, or(leaf.conditions.get(key) ?? false, passing));
      return;
    }
    const through = and(passing, this.passing(target));
    if (choosingGroups.includes(wrapperTypeOf(target) ?? '')) this.optional.push(...children.splice(1));
    for (const child of children) {
      this.descend(isNamed(child, ...references) ? this.referent(child) : child, key, name, through, depth + 1);
    }
  }

  private referent(reference: Element): Element {
    const { text, origin } = requiredOf(reference, 'name');
    const target = this.named.get(text.trim().toLowerCase());
    if (target) return target;
    throw new ConfigError(origin, `"${text}" is not a target. ${adviceFor(text, this.names)}`);
  }

  /** Returns the condition under which a wrapper passes an event on, and warns about what it cannot translate. */
  private passing(wrapper: Element): Formula {
    const { context } = this;
    const type = wrapperTypeOf(wrapper);
    if (type === undefined) this.unknownType(wrapper);
    else if (choosingGroups.includes(type)) context.skip(wrapper.origin, `${type} writes only to its first target.`);
    else if (skippedWrappers.includes(type))
      context.skip(wrapper.origin, `${type}Wrapper is skipped: its target gets every event.`);
    else {
      const names = [...commonSettingNames, 'overflowAction', 'condition', 'filter', ...inner, ...references];
      context.checkNames(wrapper, names, `${wrapperSatisfied} ${satisfiedOfWrapper[type] ?? ''}`);
    }
    // The warning about a wrapper that is skipped covers its settings.
    if (!plainWrappers.includes(type ?? '')) this.optional.push(wrapper);
    const condition = type === 'Filtering' ? this.filterOf(wrapper) : true;
    // The targets inside are reported when they are translated.
    const own = { ...wrapper, children: wrapper.children.filter((child) => !isNamed(child, ...inner, ...references)) };
    const owner = `the wrapper "${nameOf(wrapper) ?? type}"`;
    if (plainWrappers.includes(type ?? '')) context.reportUnread(own, owner);
    return condition;
  }

  private filterOf(wrapper: Element): Formula {
    const { context } = this;
    const [filter] = childrenOf(wrapper, 'filter');
    if (!filter) return conditionOf(requiredOf(wrapper, 'condition'), context) ?? true;
    context.skip(filter.origin, "A FilteringWrapper's <filter> is skipped. Its condition can be used.");
    discard(filter);
    return true;
  }

  private leafFor(written: Element, name: string): Leaf {
    const { context } = this;
    const { origin } = written;
    const skipped: Leaf = { name, origin, conditions: new Map(), toSinks: () => [] };
    const hasType = Boolean(settingOf(written, 'type')?.text.trim());
    if (!hasType || wrapperTypeOf(written) !== undefined) {
      for (const item of [...written.settings, ...written.children])
        context.rejectTypo(item, hasType ? 'target' : 'type');
      context.warn(origin, `The target "${name}" is skipped: it has no ${hasType ? '<target> to wrap' : '"type"'}.`);
      return skipped;
    }
    const key = typeOf(written).toLowerCase();
    const type = Object.entries(targetMappings).find(([each]) => each.toLowerCase() === key)?.[1];
    if (!type) {
      this.unknownType(written);
      return skipped;
    }
    const target = withDefaults(written, this.defaults.get(key));
    const satisfied = `optimizeBufferReuse ${type.satisfied ?? ''}`;
    context.checkNames(target, [...commonSettingNames, ...splitNames(type.settingNames)], satisfied);
    const toSinks = (): readonly MappedSink[] => {
      const sinks = unlessUnusable(
        () => type.toSinks(target, context),
        (error) => {
          context.warn(error.origin, `The target "${name}" is skipped: ${error.problem}`);
          return [];
        },
      );
      if (sinks.length > 0) context.reportUnread(target, `the target "${name}"`);
      return sinks;
    };
    return { name, origin, conditions: new Map(), toSinks };
  }

  private unknownType(target: Element): void {
    const type = typeOf(target);
    const { origin } = requiredOf(target, 'type');
    if (this.context.hasExtensions || isNamed({ name: type }, ...dotnetTargetTypes)) {
      this.context.skip(origin, `The target type "${type}" has no equivalent here, and is skipped.`);
      return;
    }
    const wrappers = [...plainWrappers, ...skippedWrappers].map((candidate) =>
      candidate.replace(/(?<!Group)$/, 'Wrapper'),
    );
    this.context.unknown(origin, `The target type "${type}"`, type, [
      ...Object.keys(targetMappings),
      ...wrappers,
      ...choosingGroups,
    ]);
  }
}

function isInside(element: Element, outer: Element): boolean {
  return outer.children.some((child) => child === element || isInside(element, child));
}

function nameOf(target: Element): string | undefined {
  return settingOf(target, 'name')?.text.trim() || undefined;
}

/** Returns a target's type without its namespace prefix, assembly name and hyphens. */
function typeOf(target: Element): string {
  return requiredOf(target, 'type')
    .text.replace(/^.*:|,.*$|-/g, '')
    .trim();
}

function wrapperTypeOf(target: Element): string | undefined {
  const key = typeOf(target)
    .toLowerCase()
    .replace(/(target)?wrapper$/, '');
  return [...plainWrappers, ...skippedWrappers, ...choosingGroups].find((candidate) => candidate.toLowerCase() === key);
}

/** Adds the default parameters to a target. The target's own attributes and elements take precedence. */
function withDefaults(target: Element, defaults: Element | undefined): Element {
  const ownNames = [...target.settings, ...target.children].map(({ name }) => name);
  const isUnset = (item: { readonly name: string }): boolean => !isNamed(item, ...ownNames);
  return {
    ...target,
    settings: [...(defaults?.settings.filter(isUnset) ?? []), ...target.settings],
    children: [...(defaults?.children.filter(isUnset) ?? []), ...target.children],
  };
}
