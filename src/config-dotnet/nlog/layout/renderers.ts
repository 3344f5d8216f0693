import { hostname, tmpdir } from 'node:os';
import { basename } from 'node:path';
import { threadId } from 'node:worker_threads';
import { choiceOf, integerOf, isTrue, type Setting, splitNames } from '../element.ts';
import { errorSeparator, type Hole, isText, type Token } from './token.ts';

/** One occurrence of a renderer in a layout, as the function that translates it sees it. */
export interface RendererCall {
  /** Returns the unescaped option that has one of these names. `''` selects the option written without a name. */
  option(...names: readonly string[]): Setting | undefined;
  /** Returns the tokens of an option that is itself a layout. */
  layoutOption(name: string): readonly Token[] | undefined;
  /** Returns `value`, or else the option `default`. If there is neither, it warns that `what` is not set. */
  orDefault(value: string | undefined, what: string): readonly Token[];
  hole(name: string, format?: string): Hole;
  /** Reads a value from the appsettings.json that contains the layout. Returns `undefined` in any other file. */
  appSetting(path: string): string | undefined;
  /** Warns that a feature of this renderer is skipped. */
  skip(what: string, reason?: string): void;
}

interface Definition {
  /** The options that `render` may read. One that is written but not read causes a warning. */
  readonly options: readonly string[];
  /** The options that need no translation, in the notation of `satisfiedBy`. */
  readonly satisfied: string;
  readonly render: (call: RendererCall) => Token | readonly Token[];
}

/** Defines renderers. In `options`, those that need no translation come after a semicolon. */
function define(names: string, options: string, render: Definition['render']): [string, Definition][] {
  const [read = '', satisfied = ''] = options.split(';');
  return splitNames(names).map((name) => [name, { options: splitNames(read), satisfied, render }]);
}

function time(call: RendererCall, format: string): Hole {
  return call.hole(isTrue(call.option('universalTime')) ? 'UtcTimestamp' : 'Timestamp', format);
}

function property(call: RendererCall): Token {
  const written = [call.option('item', '')?.text.trim(), call.option('objectPath')?.text].filter(Boolean).join('.');
  const name = written.replace(/^EventId(_Id)?$/i, 'EventId.Id').replace(/^EventId_Name$|^EventName$/i, 'EventId.Name');
  const format = call.option('format')?.text;
  if (/^[\p{L}\p{N}_]+(\.[\p{L}\p{N}_]+)*$/u.test(name)) return call.hole(name, format === '@' ? 'j' : format);
  call.skip(`the property "${name}", whose name an output template cannot hold,`);
  return '';
}

function level(call: RendererCall): Token {
  const setting = call.option('format', '');
  const format = setting ? choiceOf(setting, ['Name', 'FullName', 'FirstCharacter', 'TriLetter', 'Ordinal']) : 'Name';
  if (format !== 'Name') call.skip(`NLog's spelling of format=${format}`);
  return call.hole('Level', { FullName: 'dotnet', FirstCharacter: 'u1', TriLetter: 't3' }[format as string] ?? 'nlog');
}

function message(call: RendererCall): Token[] {
  const text = isTrue(call.option('raw')) ? call.hole('MessageTemplate') : call.hole('Message', 'lj');
  const separator = call.option('exceptionSeparator');
  if (!isTrue(call.option('withException'))) return [text];
  if (separator?.text.trim()) call.skip('exceptionSeparator');
  return [text, errorSeparator, call.hole('Exception', 'text')];
}

const exceptionFormats = splitNames('Message Type ShortType ToString StackTrace @ Serialize');
const dotnetExceptionFormats = splitNames('Method Data Source HResult Properties');

/**
 * Translates `${exception}`. The full text of an error contains its type, message, stack, fields and causes, so a
 * format that needs more than the type and message becomes that text alone.
 */
function exception(call: RendererCall): Token[] {
  const setting = call.option('format', '');
  const formats = setting?.text.trim()
    ? splitNames(setting.text.replaceAll(',', ' ')).map((text) =>
        choiceOf({ ...setting, name: 'format', text }, [...exceptionFormats, ...dotnetExceptionFormats]),
      )
    : ['ToString'];
  if (formats.some((format) => /^(ToString|StackTrace|@|Serialize)$/.test(format))) {
    // The full text has every cause and field, in a layout of its own.
    call.option('innerFormat', 'maxInnerExceptionLevel');
    if (formats.some((format) => /^(@|Serialize)$/.test(format))) call.skip('format=@', 'the error is written as text');
    return [call.hole('Exception', 'text')];
  }
  const separator = call.option('separator')?.text ?? ' ';
  const holes = formats.flatMap((format) => {
    if (exceptionFormats.includes(format)) return call.hole('Exception', format === 'Message' ? 'message' : 'type');
    call.skip(`format=${format}`);
    return [];
  });
  return holes.flatMap((hole, index) => (index > 0 ? [separator, hole] : hole));
}

function activity(call: RendererCall): Token {
  const name = call.option('property', '')?.text.trim() ?? 'TraceId';
  if (/^(Trace|Span)Id$/i.test(name)) return call.hole(/^t/i.test(name) ? 'TraceId' : 'SpanId');
  call.skip(`property=${name}`);
  return '';
}

function scopeNested(call: RendererCall): Token {
  const frames = (name: string): number => {
    const setting = call.option(name);
    return setting ? integerOf(setting) : -1;
  };
  // The top of NLog's stack is the innermost scope, which is written last.
  const [top, bottom] = [frames('topFrames'), frames('bottomFrames')];
  const range = top >= 0 ? `-last${top}` : bottom >= 0 ? `-first${bottom}` : '';
  const format = call.option('format')?.text;
  if (format && format !== '@') call.skip(`format=${format}`, 'a scope is text');
  const parts = call.layoutOption('separator') ?? [' '];
  const separator = parts.filter(isText).join('');
  if (!parts.every(isText) || /[{}]/.test(separator)) call.skip('a brace or a renderer in the separator');
  return call.hole('Scope', `join${range}${format === '@' ? '-json' : ''}${separator === ' ' ? '' : `=${separator}`}`);
}

function environment(call: RendererCall, name: string): readonly Token[] {
  const value = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
  return call.orDefault(value, `The environment variable ${name}`);
}

function configSetting(call: RendererCall): readonly Token[] {
  const item = call.option('item', 'name', '')?.text ?? '';
  const value = call.appSetting(item);
  if (value !== undefined) return call.orDefault(value, `The setting "${item}"`);
  call.skip(`the setting "${item}"`, 'only the NLog section of an appsettings.json can read one');
  return call.layoutOption('default') ?? [];
}

function header(call: RendererCall): Token {
  const name = call.option('header', 'item', '')?.text ?? '';
  if (/^x-correlation-id$/i.test(name)) return call.hole('correlationId');
  call.skip(`the header "${name}"`);
  return '';
}

const culture = 'culture=InvariantCulture|Invariant';
const urlOptions = `; includeQueryString=false includePort=false includeHost=false includeScheme=false includePath=true
  useRawTarget=true properties=Path`;

/**
 * The renderers that have an equivalent. The keys are in lower case and have no hyphens, because NLog 5 ignores both.
 */
export const renderers: ReadonlyMap<string, Definition> = new Map([
  ...define('longdate', 'universalTime', (call) => time(call, 'yyyy-MM-dd HH:mm:ss.ffff')),
  ...define('shortdate', 'universalTime', (call) => time(call, 'yyyy-MM-dd')),
  ...define('time', `universalTime; invariant ${culture}`, (call) => time(call, 'HH:mm:ss.ffff')),
  ...define('date', `format universalTime; ${culture}`, (call) =>
    time(call, call.option('format', '')?.text ?? 'yyyy/MM/dd HH:mm:ss.fff'),
  ),
  ...define('level loglevel', 'format', level),
  ...define('logger loggername', 'shortName prefixName', (call) => {
    if (isTrue(call.option('prefixName'))) call.skip('prefixName=true');
    return call.hole('SourceContext', isTrue(call.option('shortName')) ? 'short' : undefined);
  }),
  ...define('message', 'withException exceptionSeparator raw', message),
  ...define(
    'exception',
    `format innerFormat separator innerExceptionSeparator exceptionDataSeparator; maxInnerExceptionLevel=0
    baseException=false flattenException=true`,
    exception,
  ),
  ...define('newline', '', () => '\n'),
  ...define('literal', 'text', (call) => call.option('text', '')?.text ?? ''),
  ...define(
    'eventproperties eventproperty eventcontext scopeproperty mdc mdlc gdc',
    `item format objectPath; ignoreCase=true ${culture}`,
    property,
  ),
  ...define(
    'alleventproperties',
    `format separator exclude; includeEmptyValues=true includeScopeProperties=true includeCallerInformation=false
    ${culture}`,
    (call) => {
      for (const name of ['format', 'separator', 'exclude']) if (call.option(name)) call.skip(name);
      return call.hole('Properties', 'pairs');
    },
  ),
  ...define('scopenested ndc ndlc', `topFrames bottomFrames separator format; ${culture}`, scopeNested),
  ...define('activity', `property format item; parent=false root=false ${culture}`, activity),
  ...define('activityid aspnettraceidentifier', '; ignoreActivityId=false', (call) => call.hole('TraceId')),
  ...define('basedir currentdir processdir aspnetappbasepath', 'dir file; processDir fixTempDir', (call) =>
    folder(call, process.cwd()),
  ),
  ...define('tempdir', 'dir file', (call) => folder(call, tmpdir())),
  ...define('dirseparator', '', () => '/'),
  ...define('machinename hostname', '', () => hostname()),
  ...define('processid', '', () => String(process.pid)),
  ...define('processname', '; fullName=false', () => basename(process.title)),
  ...define('threadid', '', () => String(threadId)),
  ...define('environment', 'variable default', (call) =>
    environment(call, call.option('variable', '')?.text.trim() ?? ''),
  ),
  ...define('configsetting', 'item name default', configSetting),
  ...define(
    'environmentuser',
    '; defaultUser defaultDomain userName=true domain=false',
    (call) => process.env.USER ?? process.env.USERNAME ?? call.option('defaultUser')?.text ?? 'UserUnknown',
  ),
  ...define('aspnetenvironment hostenvironment', '', (call) => environment(call, 'NODE_ENV')),
  ...define('aspnetrequesturl', urlOptions, (call) => call.hole('RequestPath')),
  ...define('aspnetrequestmethod', '', (call) => call.hole('RequestMethod')),
  ...define('aspnetrequestendpoint', '', (call) => call.hole('http.route')),
  ...define('aspnetrequestduration', `format; ${culture}`, (call) =>
    call.hole('elapsedMs', call.option('format')?.text),
  ),
  ...define('aspnetrequestpostedbody', '', (call) => call.hole('http.request.body')),
  ...define('aspnetresponsestatuscode', '; format=d', (call) => call.hole('http.response.status_code')),
  ...define('aspnetrequestip', 'forwardedForHeader; checkForwardedForHeader=false', (call) => call.hole('ClientIp')),
  ...define('aspnetrequest', 'header item cookie form queryString serverVariable', header),
]);

/**
 * Translates a folder renderer. In .NET a bare folder ends in a separator, and layouts may rely on that, so the result
 * always has one after `path`.
 */
function folder(call: RendererCall, path: string): string {
  return `${path}/${[call.option('dir')?.text, call.option('file')?.text].filter(Boolean).join('/')}`;
}

/** NLog's renderers that have no equivalent. They are listed so that none of them is mistaken for a typo. */
export const dotnetRenderers: readonly string[] = splitNames(`callsite callsitefilename callsitelinenumber stacktrace
  appdomain appsetting assemblyversion counter exceptiondata filecontents gc guid identity
  installcontext localip log4jxmlevent nlogdir performancecounter processinfo processtime qpc registry scopeindent
  scopetiming ndlctiming sequenceid specialfolder threadname ticks windowsidentity dbnull
  userapplicationdatadir commonapplicationdatadir
  userlocalapplicationdatadir iissitename hostappname hostrootdir microsoftconsolelayout`);
