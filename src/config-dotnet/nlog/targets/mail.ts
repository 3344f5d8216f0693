import { at, type Located } from '../../../config-sources/tree/node.ts';
import type { Fields } from '../../translation/fields.ts';
import { childrenOf, choiceOf, type Element, integerOf, isTrue, requiredOf, settingOf } from '../element.ts';
import { layoutOptionsOf } from '../layout/options.ts';
import { constantOf, tokensOf } from '../layout/render.ts';
import { templateOf } from '../layout/token.ts';
import type { TranslationContext } from '../translation-context.ts';
import { optionalText, textOption } from './target-mapping.ts';

/** Translates NLog's own Mail target and the MailKit target. */
export function mailOptionsOf(target: Element, context: TranslationContext): Fields {
  const number = (name: string): Located | undefined => {
    const setting = constantOf(settingOf(target, name), context);
    return setting && integerOf(setting) > 0 ? at(setting.origin, integerOf(setting)) : undefined;
  };
  const isOn = (name: string): boolean => isTrue(constantOf(settingOf(target, name), context));
  const choice = (name: string, choices: readonly string[]): string | undefined => {
    const setting = constantOf(settingOf(target, name), context);
    return setting?.text.trim() ? choiceOf(setting, choices) : undefined;
  };
  const user = textOption(target, context, 'smtpUserName');
  const authentication = choice('smtpAuthentication', ['None', 'Basic', 'Ntlm', 'OAuth2']);
  if (authentication && authentication !== (user ? 'Basic' : 'None')) {
    const reason = 'the sink signs in with smtpUserName and smtpPassword if it has them';
    context.warn(target.origin, `smtpAuthentication="${authentication}" is skipped: ${reason}.`);
  }
  const security = choice('secureSocketOption', ['None', 'Auto', 'SslOnConnect', 'StartTls', 'StartTlsWhenAvailable']);
  const isSecure = security === 'SslOnConnect';
  const wantsStartTls = isOn('enableSsl') || security === 'StartTls';
  const transport = {
    host: textOption(target, context, 'smtpServer'),
    port: number('smtpPort') ?? 25,
    secure: isSecure || undefined,
    // In .NET, enableSsl means STARTTLS.
    requireTLS: (!isSecure && wantsStartTls) || undefined,
    tls: isOn('skipCertificateValidation') ? { rejectUnauthorized: false } : undefined,
    auth: user && { user, pass: textOption(target, context, 'smtpPassword') },
  };
  const [subject, body] = [settingOf(target, 'subject'), settingOf(target, 'body', 'layout')];
  const withBodyAsLayout = { ...target, settings: body ? [{ ...body, name: 'layout' }] : [] };
  const { format, outputTemplate } =
    body || childrenOf(target, 'layout').length > 0 ? layoutOptionsOf(withBodyAsLayout, context) : ({} as Fields);
  return {
    type: 'mail',
    transport,
    to: at(requiredOf(target, 'to').origin, optionalText(target, context, 'to')?.replaceAll(';', ',') ?? ''),
    cc: textOption(target, context, 'cc'),
    bcc: textOption(target, context, 'bcc'),
    from: textOption(target, context, 'from'),
    subject: subject && at(subject.origin, templateOf(tokensOf(context.expand(subject), context))),
    format,
    outputTemplate,
    timeoutMs: number('timeout'),
  };
}
