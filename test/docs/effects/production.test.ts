import { renameSync } from 'node:fs';
import { expect } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { startCollector } from '../../support/collector.ts';
import { jsonLines } from '../../support/program.ts';
import { describePage } from '../harness/describe-page.ts';
import { registered, serving } from '../harness/drivers.ts';

describePage('docs/production.md', ({ check }) => {
  check('Send to a Collector: sh', 'logs and spans go to that endpoint, under that name', async (app, sample) => {
    const collector = app.allow(await startCollector());
    app.save('app.mjs', `${registered} spanlog.withSpan('quote', () => spanlog.getLogger('shop').info('Quoting'));`);
    await app.shell(sample.replace('http://collector:4318', collector.url));
    const resource = { 'service.name': 'booking' };
    expect(collector).toMatchObject({ logs: [{ body: 'Quoting', resource }], spans: [{ name: 'quote', resource }] });
  });

  check(
    'Run on Kubernetes: yaml',
    "the container's command and variables export with the pod's name, and read the ConfigMap",
    async (app, sample) => {
      const collector = app.allow(await startCollector());
      const { containers, volumes } = parseYaml(
        sample
          .replace('http://collector.observability.svc:4318', collector.url)
          .replace('/etc/booking', app.path('mount')).text,
      );
      const [
        {
          command,
          env: variables,
          volumeMounts: [mount],
        },
      ] = containers;
      expect(volumes).toMatchObject([{ name: mount.name, configMap: {} }]);
      app.write({ [`${mount.mountPath.slice(app.folder.length)}/spanlog.json`]: '{ "level": "debug" }' });

      // Kubernetes fills in the fields of the pod, and expands $(NAME) with the variables that come earlier in the list.
      const pod = { 'metadata.name': 'booking-7d9f' };
      const env: Record<string, string> = {};
      for (const { name, value, valueFrom } of variables)
        env[name] = valueFrom
          ? pod[valueFrom.fieldRef.fieldPath]
          : value.replace(/\$\((\w+)\)/g, (all, key) => env[key] ?? all);

      app.save('app.mjs', `spanlog.getLogger('shop').debug('Starting')`);
      await app.shell(command.join(' '), { env });
      expect(collector.logs).toMatchObject([
        { body: 'Starting', resource: { 'service.name': 'booking', 'k8s.pod.name': 'booking-7d9f' } },
      ]);
    },
  );

  check(
    'Run on a serverless platform: ts',
    'the log and the span have arrived when the handler returns',
    async (app, sample) => {
      const [traceId, parentSpanId] = ['ab'.repeat(16), 'cd'.repeat(8)];
      const { ended } = app.start(sample, {
        after: `
      console.log(JSON.stringify(await handler({ headers: { traceparent: '00-${traceId}-${parentSpanId}-01' } })));
      process.kill(process.pid, 'SIGKILL');`,
      });
      expect(jsonLines((await ended).stdout)).toContainEqual({ statusCode: 200 });
      expect(app.collector).toMatchObject({
        logs: [{ body: 'Quoting', traceId, resource: { 'service.name': 'quotes' } }],
        spans: [{ name: 'quote', traceId, parentSpanId }],
      });
    },
  );

  check(
    'Keep your own OpenTelemetry SDK: ts',
    "events get that SDK's trace and resource, and no span is added",
    async (app, sample) => {
      await app.run(sample, {
        before: `
      import { NodeSDK } from '@opentelemetry/sdk-node';
      import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
      const sdk = new NodeSDK({ serviceName: 'own', traceExporter: new OTLPTraceExporter() });
      sdk.start();`,
        after: `
      ${serving('(request, response) => response.end()')}
      await get('/');
      spanlog.withSpan('quote', () => spanlog.getLogger('shop').info('Quoting'));
      await sdk.shutdown();`,
        env: { OTEL_METRICS_EXPORTER: 'none' },
      });
      const { logs, spans } = app.collector;
      expect(spans).toMatchObject([{ name: 'quote' }]);
      expect(logs).toMatchObject([{ body: 'Quoting', traceId: spans[0].traceId, resource: { 'service.name': 'own' } }]);
    },
  );

  check('Bundle your app: js', 'the bundle exports logs and spans without node_modules', async (app, sample) => {
    app.write({
      'src/main.ts': `
      import { getLogger, withSpan } from 'spanlog';
      import { register } from 'spanlog/instrumentation';
      register();
      withSpan('quote', (): void => getLogger('shop').info('Quoting'));`,
    });
    await app.run(sample);
    renameSync(app.path('node_modules'), app.path('uninstalled'));
    await app.shell('node dist/main.mjs');
    expect(app.collector).toMatchObject({ logs: [{ body: 'Quoting' }], spans: [{ name: 'quote' }] });
  });
});
