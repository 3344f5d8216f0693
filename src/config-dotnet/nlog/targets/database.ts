import { at } from '../../../config-sources/tree/node.ts';
import { UnusableError } from '../../translation/unusable.ts';
import { childrenOf, discard, type Element, settingOf } from '../element.ts';
import type { TranslationContext } from '../translation-context.ts';
import { type MappedSink, optionalText, type TargetMapping } from './target-mapping.ts';

const dialects: readonly (readonly [provider: RegExp, dialect: string])[] = [
  [/sqlite/i, 'sqlite'],
  [/npgsql|postgres/i, 'postgres'],
  [/mysql|maria/i, 'mysql'],
  [/sqlclient|sqlserver|mssql|microsoft$|msde/i, 'mssql'],
];

export const databaseTarget: TargetMapping = {
  settingNames: `dbProvider connectionString connectionStringName dbHost dbDatabase dbUserName dbPassword commandText
    parameter isolationLevel connectionProperty commandProperty`,
  // The sink creates its own table, and NLog runs the install commands only when it is asked to.
  satisfied:
    'keepConnection useTransactions installConnectionString install-command uninstall-command commandType=Text',
  toSinks,
};

function toSinks(target: Element, context: TranslationContext): MappedSink[] {
  const text = (name: string): string | undefined => optionalText(target, context, name);
  const provider = text('dbProvider') ?? 'sqlserver';
  const dialect = dialects.find(([pattern]) => pattern.test(provider))?.[1];
  const parts = {
    Server: text('dbHost'),
    Database: text('dbDatabase'),
    'User ID': text('dbUserName'),
    Password: text('dbPassword'),
  };
  const built = Object.entries(parts).flatMap(([key, value]) => (value === undefined ? [] : `${key}=${value}`));
  const connection = text('connectionString') ?? built.join(';');
  if (!dialect || !connection) {
    const cause = dialect
      ? 'it has no connection string of its own'
      : `there is no dialect for the dbProvider "${provider}"`;
    throw new UnusableError(target.origin, `${cause}.`);
  }
  const command = settingOf(target, 'commandText');
  const name = /\binsert\s+into\s+([\w.[\]"`]+)/i.exec(command ? context.expand(command).text : '')?.[1];
  const [table, schema] =
    name
      ?.replace(/[[\]"`]/g, '')
      .split('.')
      .reverse() ?? [];
  if (command) discard(...childrenOf(target, 'parameter'));
  if (command)
    context.skip(
      command.origin,
      'commandText and its parameters are skipped: the database sink writes its own columns.',
    );
  const { origin } = settingOf(target, 'connectionString') ?? target;
  const options = {
    type: 'database',
    dialect: at((settingOf(target, 'dbProvider') ?? target).origin, dialect),
    connection: at(origin, connectionFor(dialect, connection)),
    table: command && table ? at(command.origin, table) : undefined,
    schema: command && schema ? at(command.origin, schema) : undefined,
  };
  return [{ options }];
}

/** Returns the file path for SQLite, and the unchanged .NET connection string for other dialects. */
function connectionFor(dialect: string, connection: string): string {
  const file =
    dialect === 'sqlite' ? /(?:^|;)\s*(?:Data ?Source|Filename)\s*=([^;]+)/i.exec(connection)?.[1] : undefined;
  return file?.trim().replaceAll('\\', '/') ?? connection;
}
