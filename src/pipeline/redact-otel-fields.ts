import { memoizeByObject } from '../event/memoize.ts';
import type { OtelFields, OtelScope } from '../event/otel-fields.ts';
import { noProperties } from '../event/shared-properties.ts';
import type { SharedRedactor } from '../global/interface.ts';

const scopeRedactorOf = memoizeByObject((redactor: SharedRedactor) =>
  memoizeByObject((scope: OtelScope): OtelScope => {
    if (!scope.attributes) return scope;
    const { entries } = redactor.properties({ ...noProperties, entries: new Map(Object.entries(scope.attributes)) });
    return { ...scope, attributes: Object.fromEntries(entries) };
  }),
);

/** Redacts the attributes of a Logs API record's scope. The records of one logger still share one scope afterwards. */
export function redactOtelFields(fields: OtelFields, redactor: SharedRedactor): OtelFields {
  return fields.scope?.attributes ? { ...fields, scope: scopeRedactorOf(redactor)(fields.scope) } : fields;
}
