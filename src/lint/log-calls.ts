import type { TSESLint, TSESTree } from '@typescript-eslint/utils';
import { isNamedAsError } from './caught-error.ts';
import { guessLoggerByName, loggerValue, type Resolve } from './abstract-value.ts';
import { moduleOf } from './modules.ts';
import {
  unwrap,
  fieldsOf,
  lastName,
  type Node,
  type RuleContext,
  type SourceCode,
  valueOf,
  variableOf,
} from './syntax.ts';
import { constantText, partsOf } from './text-parts.ts';
import { type Binding, createResolver } from './resolver.ts';

/** A use of a template: a log call, a `withScope` call, the definition of an event, or a call of a defined event. */
export interface LogCall {
  readonly kind: 'log' | 'scope' | 'definition' | 'event';
  readonly node: TSESTree.CallExpression;
  /** The error or the object of properties that comes before the template. */
  readonly leading?: Node;
  /** The template argument, if the call has one. */
  readonly template?: Node;
  /** The template's text, if it is constant. */
  readonly text?: string;
  readonly values: readonly Node[];
  /** Whether it is uncertain that the callee is a logger, or which argument is the template. */
  readonly isGuess?: boolean;
}

/** Creates a rule listener that calls `visit` for each use of a template in the file. */
export function onLogCalls(context: RuleContext, visit: (call: LogCall) => void): TSESLint.RuleListener {
  const source = context.sourceCode;
  const resolve = resolverFor(context);
  const templateFields = (template: Node | undefined): Pick<LogCall, 'template' | 'text'> => ({
    template,
    text: template && constantText(template, source),
  });
  return {
    CallExpression(node): void {
      const { role, template: text, isGuess } = resolve(node.callee) ?? {};
      const args = node.arguments.slice(role === 'write' ? 1 : 0);
      const [first, second] = args;
      if (role === 'event') {
        visit({ kind: 'event', node, text, values: args });
      } else if (role === 'scope') {
        visit({ kind: 'scope', node, ...templateFields(first), values: args.slice(1, -1) });
      } else if (role === 'definitions') {
        for (const definition of fieldsOf(second && valueOf(second, source))?.values() ?? []) {
          visit({ kind: 'definition', node, ...templateFields(fieldsOf(definition)?.get('template')), values: [] });
        }
      } else if (role && first) {
        const certainty = second && detectLeadingArgument(first, second, node, source);
        if (!certainty) visit({ kind: 'log', node, ...templateFields(first), values: args.slice(1), isGuess });
        else
          visit({
            kind: 'log',
            node,
            leading: first,
            ...templateFields(second),
            values: args.slice(2),
            isGuess: isGuess || certainty === 'likely',
          });
      }
    },
  };
}

/**
 * Returns how likely it is that the first argument is an error or an object that precedes the template. The result is
 * `undefined` if the first argument is taken to be the template itself.
 */
function detectLeadingArgument(
  first: Node,
  second: Node,
  call: TSESTree.CallExpression,
  source: SourceCode,
): 'certain' | 'likely' | undefined {
  const value = valueOf(first, source);
  const name = lastName(first) ?? '';
  if (partsOf(value) || first.type === 'SpreadElement' || /(template|message|msg|text|format)$/i.test(name))
    return undefined;
  const isObject = ['NewExpression', 'ObjectExpression', 'ArrayExpression'].includes(value.type);
  if (isObject || isNamedAsError(first, source)) return 'certain';
  const hasHoles = partsOf(second)?.some((part) => typeof part === 'string' && part.includes('{'));
  return hasHoles || /^(warn|error|fatal)$/.test(lastName(call.callee) ?? '') ? 'likely' : undefined;
}

function resolverFor(context: RuleContext): Resolve {
  const source = context.sourceCode;
  const loggers = loggersIn(context.settings.spanlog);
  return createResolver({
    bindingOf: (name) => bindingOf(name, source),
    moduleOf: (specifier) => moduleOf(specifier, context.physicalFilename),
    textOf: (node) => constantText(node, source),
    globalOf: guessLoggerByName,
    configuredValueOf: (node) =>
      loggers.length > 0 && loggers.includes(source.getText(unwrap(node))) ? loggerValue(false) : undefined,
  });
}

function loggersIn(settings: unknown): readonly string[] {
  const loggers = (settings as { loggers?: unknown } | undefined)?.loggers ?? [];
  if (Array.isArray(loggers) && loggers.every((name) => typeof name === 'string')) return loggers;
  throw new TypeError("settings.spanlog.loggers must be a list of expressions, such as ['this.log', 'ctx.logger'].");
}

function bindingOf(name: Node, source: SourceCode): Binding | undefined {
  const variable = variableOf(name, source);
  const definition = variable?.defs[0];
  if (!variable || !definition) return undefined;
  const writes = variable.references.flatMap(({ writeExpr, identifier }) =>
    writeExpr && identifier !== definition.name && source.getText(writeExpr) !== 'undefined' ? [writeExpr] : [],
  );
  if (definition.type === 'ImportBinding') return { declaration: definition.parent, writes };
  if (definition.type !== 'Parameter') return { declaration: definition.node, writes };
  let parameter: Node = definition.name;
  while (parameter.parent && parameter.parent !== definition.node) parameter = parameter.parent;
  return { declaration: parameter, writes };
}
