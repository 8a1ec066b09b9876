import { DatabaseSchema, type EntityManager } from '@mikro-orm/mysql';
import type { Database } from '../../src/db/database';
import { migrate } from '../../src/db/migrate';
import { createDatabase, DATABASES, type DatabaseKind, MYSQL_ONLY, withDatabase } from '../support/databases';

/** SQLite has no lengths and only a few kinds of value, and the two ways of making a table spell those differently. */
function typeOn(kind: DatabaseKind, type: string) {
  if (kind === 'MySQL') return type;
  return /int/i.test(type)
    ? 'integer'
    : /char|text/i.test(type)
      ? 'text'
      : type.replace(/\(.*/, '').toLowerCase();
}

async function describeSchema(kind: DatabaseKind, { orm }: Database) {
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

async function schemaAfter(kind: DatabaseKind, build: (db: Database) => Promise<unknown>) {
  const { env, drop } = await createDatabase(kind, { migrated: false });
  return withDatabase(env, async (db) => {
    await build(db);
    return describeSchema(kind, db);
  }).finally(drop);
}

describe.each(DATABASES)('the migrations on %s', (kind) => {
  it('give the schema that the entities describe', async () => {
    const migrated = await schemaAfter(kind, migrate);
    expect(migrated).toEqual(await schemaAfter(kind, (db) => db.orm.schema.createSchema({ wrap: false })));
    expect(migrated).toEqual(
      expect.arrayContaining([
        'rewards: unique rewards_reference (user_id,reference)',
        'rewards: claim_id references claims (id)',
        expect.stringContaining('wallets_balance_range'),
      ]),
    );
  });

  it('take over the lock of a process that died', async () => {
    const recovered = await schemaAfter(kind, async (db) => {
      await db.transaction(async (tx) => {
        await tx.execute(
          'create table claimbox_migration_lock (id int primary key, owner varchar(36), expires_ms bigint)',
        );
        await tx.execute("insert into claimbox_migration_lock values (1, 'dead', ?)", [Date.now() + 300]);
      });
      await migrate(db);
    });
    expect(recovered).toEqual(await schemaAfter(kind, migrate));
  });

  if (MYSQL_ONLY.includes(kind)) {
    it('finish when they are run again after being cut short', async () => {
      const resumed = await schemaAfter(kind, async (db) => {
        await migrate(db);
        await db.transaction(async (tx) => {
          await tx.execute('drop table jobs');
          await tx.execute('delete from claimbox_migrations');
        });
        await migrate(db);
      });
      expect(resumed).toEqual(await schemaAfter(kind, migrate));
    });
  }
});
