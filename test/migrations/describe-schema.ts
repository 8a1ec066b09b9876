import { DatabaseSchema, type EntityManager } from '@mikro-orm/mysql';
import type { Database } from '../../src/db/database';
import { createDatabase, type DatabaseKind, withDatabase } from '../support/databases';

/** SQLite has no lengths and only a few kinds of value, and the two ways of making a table spell those differently. */
function typeOn(kind: DatabaseKind, type: string) {
  if (kind === 'MySQL') return type;
  return /int/i.test(type)
    ? 'integer'
    : /char|text/i.test(type)
      ? 'text'
      : type.replace(/\(.*/, '').toLowerCase();
}

export async function describeSchema(kind: DatabaseKind, { orm }: Database) {
  const em = orm.em as EntityManager;
  const schema = await DatabaseSchema.create(em.getConnection(), em.getPlatform(), orm.config);
  const checksSql =
    kind === 'MySQL'
      ? "select concat('constraint ', constraint_name, ' check (', check_clause, ')') as `sql` from information_schema.check_constraints where constraint_schema = database()"
      : "select sql from sqlite_master where type = 'table'";
  const checks = (await em.getConnection().execute(checksSql)).flatMap(
    ({ sql }) => sql.replaceAll('`', '').match(/constraint \w+ check \([^()]*(\([^()]*\)[^()]*)*\)/g) ?? [],
  );
  const tables = schema.getTables().filter((table) => !table.name.startsWith('claimbox_'));
  return [
    ...checks,
    ...tables.flatMap((table) =>
      [
        ...table
          .getColumns()
          .map(
            (column) =>
              `${column.name} ${typeOn(kind, column.type)} ${column.nullable ? 'null' : 'not null'}`,
          ),
        ...table
          .getIndexes()
          .map(
            (index) =>
              `${index.primary ? 'primary key' : `${index.unique ? 'unique' : 'index'} ${index.keyName}`} (${index.columnNames})`,
          ),
        ...Object.values(table.getForeignKeys()).map(
          (key) => `${key.columnNames} references ${key.referencedTableName} (${key.referencedColumnNames})`,
        ),
      ].map((part) => `${table.name}: ${part}`),
    ),
  ].sort();
}

export async function schemaAfter(kind: DatabaseKind, build: (db: Database) => Promise<unknown>) {
  const { env, drop } = await createDatabase(kind, { migrated: false });
  return withDatabase(env, async (db) => {
    await build(db);
    return describeSchema(kind, db);
  }).finally(drop);
}
