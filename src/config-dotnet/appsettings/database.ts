import type { Located } from '../../config-sources/tree/node.ts';
import { isStandardColumn } from '../../sinks/database/columns.ts';
import type { Fields } from '../translation/fields.ts';
import { connectionString } from './addresses.ts';
import type { SerilogContext } from './serilog-context.ts';
import { mapOf, type Setting } from './setting.ts';
import { asInteger, asMilliseconds, asText, expanded, pathText } from './values.ts';

/** Translates the arguments of Serilog's SQL sinks, some of which may be grouped in an options section. */
export function databaseOptions(dialect: string, args: Setting, context: SerilogContext): Fields {
  const section = args.member('sinkOptionsSection', 'sinkOptions', 'options') ?? args;
  const member = (...keys: string[]): Setting | undefined => section.member(...keys) ?? args.member(...keys);
  const file = dialect === 'sqlite' ? args.required('sqliteDbPath') : undefined;
  const options = {
    type: 'database',
    dialect,
    connection: file ? file.mapsTo(pathText(file)) : connectionString(args, context),
    table: asText(member('tableName')) ?? 'Logs',
    schema: asText(member('schemaName')),
    columns: extraColumns(args.member('columnOptionsSection', 'columnOptions')),
    maxAge: asMilliseconds(member('retentionPeriod', 'retentionTime', 'logRecordsExpiration')),
    batch: mapOf([
      ['maxEvents', asInteger(member('batchPostingLimit', 'batchSizeLimit', 'batchSize'))],
      ['maxWaitMs', asMilliseconds(member('batchPeriod', 'period'))],
    ]),
  };
  // These arguments are not needed: the database sink always creates its table and schema, stores times in UTC, and
  // deletes old rows on its own schedule.
  for (const group of [args, section]) {
    group.ignore(
      'autoCreateSqlTable=true',
      'needAutoCreateTable=true',
      'autoCreateTable=true',
      'needAutoCreateSchema=true',
    );
    group.ignore(
      'storeTimestampInUtc=true',
      'timestampInUtc=true',
      'useUtcTime=true',
      'retentionCheckInterval',
      'logRecordsCleanupFrequency',
    );
    group.ignore('eagerlyEmitFirstEvent', 'useSqlBulkCopy', 'useCopy', 'useBulkInsert', 'respectCase');
  }
  if (section !== args) section.checkUnread();
  return options;
}

/** Translates MSSqlServer's `additionalColumns`. A column with the name of a standard column is skipped. */
function extraColumns(section: Setting | undefined): Located | undefined {
  const columns = (section?.member('additionalColumns', 'customColumns')?.children() ?? []).flatMap((column) => {
    const name = expanded(column.required('columnName'));
    const [type, length] = [column.member('dataType'), column.member('dataLength')];
    const typeName = type ? expanded(type).toLowerCase() : 'nvarchar';
    const size = /char$/.test(typeName) ? `(${!length || length.text() === '-1' ? 'max' : length.text()})` : '';
    const options = column.mapsTo({
      type: { mssql: typeName + size },
      property: asText(column.member('propertyName')),
    });
    column.checkUnread('allowNull=true');
    if (!isStandardColumn(name)) return [[name, options] as const];
    column.skip(`skipped, because the sink has a column "${name}" of its own.`);
    return [];
  });
  section?.checkUnread();
  return mapOf(columns);
}
