import { at, type Located } from '../../../config-sources/tree/node.ts';
import { levels } from '../../../event/level.ts';
import type { Fields } from '../../translation/fields.ts';
import {
  choiceOf,
  type Element,
  integerOf,
  isTrue,
  requiredOf,
  type Setting,
  settingOf,
  splitNames,
} from '../element.ts';
import { atLevels } from '../formula.ts';
import { layoutOptionsOf } from '../layout/options.ts';
import { constantOf } from '../layout/render.ts';
import type { TranslationContext } from '../translation-context.ts';
import { pathsOf } from './file-path.ts';
import { headerAndFooter, type MappedSink, requireText, type TargetMapping } from './target-mapping.ts';

const periods = splitNames('None Year Month Day Hour Minute Sunday Monday Tuesday Wednesday Thursday Friday Saturday');
const dateOfPeriod: Readonly<Record<string, string>> = {
  Year: 'yyyy',
  Month: 'yyyyMM',
  Hour: 'yyyyMMddHH',
  Minute: 'yyyyMMddHHmm',
};

export const fileTarget: TargetMapping = {
  settingNames: `fileName header footer writeFooterOnArchivingOnly encoding lineEnding archiveFileName archiveEvery
    archiveAboveSize archiveNumbering archiveDateFormat archiveSuffixFormat maxArchiveFiles maxArchiveDays
    enableArchiveFileCompression`,
  satisfied: `keepFileOpen concurrentWrites concurrentWriteAttempts concurrentWriteAttemptDelay openFileCacheSize
    openFileCacheTimeout openFileFlushTimeout autoFlush bufferSize enableFileDelete fileNameKind archiveFileKind
    cleanupFileName networkWrites forceManaged forceMutexConcurrentWrites maxLogFilenames createDirs=true
    fileAttributes=Normal discardAll=false writeHeaderWhenInitialFileNotEmpty=false deleteOldFileOnStartup=false
    archiveOldFileOnStartup=false archiveOldFileOnStartupAboveSize=0 replaceFileContentsOnEachWrite=false writeBom=false`,
  toSinks,
};

/** Translates a File target. A file name that contains `${level}` produces one sink for each level. */
function toSinks(target: Element, context: TranslationContext): MappedSink[] {
  requireText(target, context, 'fileName');
  const fileName = requiredOf(target, 'fileName');
  const archiveName = archiveNameOf(target, context);
  const pathAt = pathsOf(fileName, context);
  const archiveAt = archiveName && pathsOf(archiveName, context);
  const shared = { type: 'file', ...layoutOptionsOf(target, context), ...rollingOptions(target, context) };
  const optionsAt = (ordinal: number): Fields => ({
    ...shared,
    path: at(fileName.origin, pathAt(ordinal)),
    archivePath: archiveName && archiveAt && at(archiveName.origin, archiveAt(ordinal)),
  });
  if (pathAt(0) === pathAt(1)) return [{ options: optionsAt(0) }];
  return levels.map((level, ordinal) => ({
    options: optionsAt(ordinal),
    only: atLevels([level]),
    suffix: `-${level}`,
  }));
}

/**
 * Translates the options for rolling, retention, header and footer. NLog neither rolls nor deletes files by default, so
 * the file sink's default limits are turned off.
 */
function rollingOptions(target: Element, context: TranslationContext): Fields {
  const option = (
    name: string,
    convert: (setting: Setting) => string | number | boolean | undefined,
  ): Located | undefined => {
    const setting = constantOf(settingOf(target, name), context);
    const value = setting?.text.trim() ? convert(setting) : undefined;
    return setting && value !== undefined ? at(setting.origin, value) : undefined;
  };
  const positive = (setting: Setting): number | undefined => (integerOf(setting) > 0 ? integerOf(setting) : undefined);
  const encoding = settingOf(target, 'encoding');
  if (encoding && !/^\s*utf-?8\s*$/i.test(encoding.text)) {
    context.skip(
      encoding.origin,
      `The encoding "${encoding.text.toLowerCase()}" is skipped: files are written in UTF-8.`,
    );
  }
  const ending = settingOf(target, 'lineEnding');
  if (ending && !/^(default|lf)$/i.test(ending.text))
    context.skip(ending.origin, 'lineEnding is skipped: lines end in LF.');
  return {
    rollEvery: option('archiveEvery', (setting) => choiceOf(setting, periods).toLowerCase()),
    maxBytes: option('archiveAboveSize', positive) ?? false,
    keep: option('maxArchiveFiles', positive) ?? false,
    maxAge: option('maxArchiveDays', (setting) => positive(setting) && `${integerOf(setting)}d`),
    compress: option('enableArchiveFileCompression', isTrue),
    ...headerAndFooter(target, context),
    footerOnRollOnly: option('writeFooterOnArchivingOnly', isTrue),
  };
}

/**
 * Returns the layout of the archive file name. When NLog numbers archives by date, `{#}` stands for the date. The file
 * sink always adds a number, so the date is inserted before that number.
 */
function archiveNameOf(target: Element, context: TranslationContext): Setting | undefined {
  const name = settingOf(target, 'archiveFileName');
  const setting = constantOf(settingOf(target, 'archiveNumbering'), context);
  const numbering = setting && choiceOf(setting, ['Sequence', 'Rolling', 'Date', 'DateAndSequence']);
  if (setting && numbering === 'Rolling') {
    context.skip(setting.origin, 'archiveNumbering="Rolling" is skipped: the newest old file has the highest number.');
  }
  const isDated = numbering?.startsWith('Date');
  if (setting && isDated && !(name && /\{#+\}/.test(context.expand(name).text))) {
    context.skip(setting.origin, `archiveNumbering="${numbering}" is skipped: it needs an archiveFileName with {#}.`);
  }
  if (!name?.text.trim()) return undefined;
  if (!isDated) return name;
  const every = constantOf(settingOf(target, 'archiveEvery'), context);
  const implied = dateOfPeriod[every ? choiceOf(every, periods) : 'Day'] ?? 'yyyyMMdd';
  const format = constantOf(settingOf(target, 'archiveDateFormat'), context)?.text || implied;
  return {
    ...name,
    text: context.expand(name).text.replace(/\{#+\}/, (number) => `\${date:format=${format}}.${number}`),
  };
}
