import { parse as parseJson } from '@humanwhocodes/momoa';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { parse as parseYaml } from 'yaml';
import type { Sample } from './page.ts';

const compiled = ['ts', 'js'];
const parsers: Record<string, (code: string) => unknown> = {
  json: JSON.parse,
  jsonc: (code) => parseJson(code, { mode: 'jsonc', allowTrailingCommas: true }),
  yaml: (code) => parseYaml(code),
};
/** These languages are not parsed. Any unlisted language is an error, so that a mislabelled sample is noticed. */
const unchecked = ['sh', 'powershell', 'sql', 'diff', 'text'];

/** Compiles or parses each sample, and returns the errors as `page:line: message`. */
export function sampleErrors(samples: Sample[]): string[] {
  const isCompiled = ({ language }: Sample) => compiled.includes(language);
  return [
    ...compilerErrors(samples.filter(isCompiled)),
    ...samples.filter((sample) => !isCompiled(sample)).flatMap(parserErrors),
  ];
}

function parserErrors({ location, language, code }: Sample): string[] {
  if (unchecked.includes(language)) return [];
  const parse = parsers[language];
  if (!parse) return [`${location}: "${language}" is not a known language.`];
  try {
    parse(code);
    return [];
  } catch (error) {
    return [`${location}: ${(error as Error).message}`];
  }
}

/** Compiles each sample as a module in this folder, where `spanlog` resolves to dist/ through the package's exports. */
function compilerErrors(samples: Sample[]): string[] {
  const folder = fileURLToPath(new URL('.', import.meta.url)).replaceAll('\\', '/');
  const files = new Map(samples.map((sample, index) => [`${folder}sample-${index}.m${sample.language}`, sample]));
  const options: ts.CompilerOptions = {
    strict: true,
    noEmit: true,
    allowJs: true,
    checkJs: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.esnext.d.ts'],
    types: ['node'],
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => files.get(name)?.code ?? ts.sys.readFile(name);
  const program = ts.createProgram([...files.keys()], options, host);
  return [...files].flatMap(([name, { location }]) => {
    const file = program.getSourceFile(name)!;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText }) => `${location}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    );
  });
}
