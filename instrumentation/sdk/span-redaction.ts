import type { Attributes, Link, SpanStatus } from '@opentelemetry/api';
import type { Properties } from '../../src/event/value.ts';
import type { SharedRedactor } from '../../src/global/interface.ts';
import { runtime } from '../../src/pipeline/runtime.ts';

interface Redactable {
  name: string;
  attributes: Attributes;
  readonly events: readonly { name: string; attributes?: Attributes }[];
  links: Link[];
  readonly status: SpanStatus;
}

/** Redacts an ended span in place. Use it only on spans that Spanlog alone exports, so nothing else sees the change. */
export function redactSpan(span: Redactable): void {
  const { redactor } = runtime.pipeline.settings;
  if (!redactor) return;
  span.name = redactor.text(span.name);
  if (span.status.message) span.status.message = redactor.text(span.status.message);
  span.attributes = redacted(span.attributes, redactor);
  for (const event of span.events) {
    event.name = redactor.text(event.name);
    event.attributes &&= redacted(event.attributes, redactor);
  }
  // A link may be the app's own object, so it is copied.
  if (span.links.length > 0)
    span.links = span.links.map((link) => ({ ...link, attributes: redacted(link.attributes ?? {}, redactor) }));
}

/** The attributes are redacted as one object, which covers their names too. */
function redacted(attributes: Attributes, redactor: SharedRedactor): Attributes {
  return (redactor.property('', attributes as Properties) ?? {}) as Attributes;
}
