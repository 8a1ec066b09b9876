import { migrate } from '../../src/db/migrate';
import { DATABASES, MYSQL_ONLY } from '../support/databases';
import { schemaAfter } from './describe-schema';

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
