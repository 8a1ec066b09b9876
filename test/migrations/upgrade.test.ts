import { migrate } from '../../src/db/migrate';
import { migrations } from '../../src/db/migrations';
import { TableMigration } from '../../src/db/migrations/table-migration';
import { createDatabase, DATABASES, holdLock, MYSQL_ONLY, withDatabase } from '../support/databases';
import { TestServer, useServer } from '../support/test-server';
import { until } from '../support/until';

/** Migrates as a later release would, which has one more migration than this one. */
async function migrateLater(env: Record<string, string>, name: string, migration: typeof TableMigration) {
  migrations.push({ name, class: migration });
  await withDatabase(env, migrate).finally(() => migrations.pop());
}

class AddsColumn extends TableMigration {
  override async up() {
    await this.addColumn('wallets', 'extra int not null default 0');
  }
}

class ShutsOut extends TableMigration {
  override async up() {
    this.shutOutOlderCode('9002-shuts-out');
  }
}

it.each(DATABASES)(
  "starts on a later release's schema, until one shuts older code out, on %s",
  async (kind) => {
    const { env, drop } = await createDatabase(kind);
    try {
      expect(
        await withDatabase(env, (db) => db.read().select('select * from claimbox_required_migrations')),
      ).toEqual([]);
      await migrateLater(env, '9001-adds-column', AddsColumn);
      await (await new TestServer().start(env)).stop();

      await migrateLater(env, '9002-shuts-out', ShutsOut);
      const refusal = /too old for the database.*9002-shuts-out/;
      await expect(new TestServer().start(env)).rejects.toThrow(refusal);
      await expect(withDatabase(env, migrate)).rejects.toThrow(refusal);
      await migrateLater(env, '9002-shuts-out', ShutsOut);
    } finally {
      await drop();
    }
  },
);

for (const kind of MYSQL_ONLY) {
  describe('a migration of a table that a long transaction uses', () => {
    const server = useServer(kind);

    it('lets claims through while it waits, and then finishes', async () => {
      const user = server.user();
      const ids = await server.service.grant(user.id, [5]);
      const release = await holdLock(server.env.DATABASE_URL, 'select count(*) from wallets');
      const migrated = migrateLater(server.env, '9001-adds-column', AddsColumn);
      const waiting =
        "select 1 from information_schema.processlist where db = database() and info like 'alter%'";
      await until(async () => (await server.select(waiting)).length > 0);

      expect((await user.claim(ids).finally(release)).status).toBe('SUCCESS');
      await migrated;
      expect(await server.select('select extra from wallets')).toEqual([{ extra: 0 }]);
    });
  });
}
