// These files name real hosts, so they are only translated here, and no sink is created.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { translateDotnet } from '../../src/config-dotnet/appsettings/translate.ts';
import { translateNlog } from '../../src/config-dotnet/nlog/translate.ts';
import { decodeText } from '../../src/config-sources/file-text.ts';
import { parseJson } from '../../src/config-sources/json.ts';
import { mergeAsDotnet } from '../../src/config-dotnet/appsettings/merge.ts';
import { plainOf } from '../../src/config-sources/tree/node.ts';
import { hasSharedData, sharedDataPath } from '../support/shared-data.ts';

function translate(path: string) {
  const [text, source] = [decodeText(readFileSync(sharedDataPath(`configs/${path}`))), { path, rank: 1 }];
  const { settings, skipped } = path.endsWith('.json')
    ? translateDotnet(mergeAsDotnet([parseJson(text, source)]))
    : translateNlog(text, source);
  return { settings: plainOf(settings) as any, warnings: skipped.map(({ message }) => message) };
}

const typesOf = (sinks: object = []): string =>
  Object.values(sinks)
    .map((sink) => (sink.sinks ? `(${typesOf(sink.sinks)})` : sink.type))
    .join(' ');

const customFilter = 'filter class "CustomFilter"';
const web = ['no drive c:', '${aspnet-mvc-action} has no equivalent'];

/** For each file: its sink types, with groups in brackets, and then an excerpt of each warning. */
const expected: Record<string, [sinks: string, ...warnings: string[]]> = {
  'appsettings.analogy.json': ['debug console', 'skipped "theme"', 'AnalogyLogServerSink', 'Logging: skipped'],
  'appsettings.ardalis-minimal.json': ['console'],
  'appsettings.ardalis-todo.json': ['console file otlp'],
  'appsettings.ardalis-web.json': ['console'],
  'appsettings.aspnetcore-sample.json': ['file'],
  'appsettings.boxed-api.Development.json': [''],
  'appsettings.boxed-api.json': [''],
  'appsettings.clientinfo.json': ['console file'],
  'appsettings.dotnet6-seq.json': ['file seq'],
  'appsettings.eshop-catalog.json': [''],
  'appsettings.eshop-webapp.json': [''],
  'appsettings.extensions-logging-file.json': ['file'],
  'appsettings.graylog.json': ['console', 'sink "Graylog"'],
  'appsettings.hosting-service.Development.json': [''],
  'appsettings.hosting-service.json': [''],
  'appsettings.http-sink.json': ['http'],
  'appsettings.jasontaylor-web.json': [''],
  'appsettings.lorawan-discovery.json': [''],
  'appsettings.nlog-json.json': ['console file', 'Logging:NLog:IncludeScopes'],
  'appsettings.seq-extensions-logging.json': ['seq'],
  'appsettings.settings-sample-2017-01.json': ['console file', customFilter],
  'appsettings.settings-sample-2017-04.json': ['(console) file', customFilter],
  'appsettings.settings-sample.json': [
    '((console)) file (file)',
    customFilter,
    'policy "CustomPolicy"',
    'skipped "valueFormatter"',
  ],
  'appsettings.settings-writeto-strings.json': ['console'],
  'async-wrapper.NLog.config': ['file file file file file'],
  'console.NLog.config': ['console file'],
  'file-archive.NLog.config': ['file', 'encoding "iso-8859-2"'],
  'filtering-wrapper.NLog.config': ['file'],
  'variables.NLog.config': ['file'],
  'web-aspnet461.NLog.config': ['(file)', ...web],
  'web-core5.NLog.config': ['(file) (file) console', ...web],
  'web-core6.NLog.config': [
    'console file',
    '${aspnet-request-url}',
    '${aspnet-request-method}',
    '${aspnet-response-statuscode}',
  ],
};

describe.skipIf(!hasSharedData)('files from .NET projects', () => {
  test('all are listed', () => {
    const files = readdirSync(sharedDataPath('configs')).filter((name) => name !== 'SOURCES.tsv');
    expect(files.sort()).toEqual(Object.keys(expected).sort());
  });

  test.each(Object.entries(expected))('%s translates, with exactly its warnings', (file, [sinks, ...excerpts]) => {
    const { settings, warnings } = translate(file);
    expect(typesOf(settings.sinks)).toBe(sinks);
    expect(warnings).toEqual(excerpts.map((excerpt) => expect.stringContaining(excerpt)));
  });

  test('an NLog section gives what the same NLog.config does', () => {
    expect(translate('appsettings.nlog-json.json').settings).toEqual(translate('console.NLog.config').settings);
  });
});
