import {
  appendFileSync,
  cpSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createDatabase, DATABASES, withDatabase } from '../support/databases';
import { CommandProcess } from '../support/processes';

const ROOT = join(__dirname, '../..');

async function mikroOrm(args: string, env: Record<string, string>, cwd = ROOT) {
  const command = [process.execPath, join(ROOT, 'node_modules/.bin/mikro-orm')];
  const run = new CommandProcess(args.split(' '), { ...env, NO_COLOR: '1' }, { command, cwd });
  expect([await run.exited, run.stderr]).toEqual([0, '']);
  return run.stdout.trim();
}

const UP_TO_DATE = 'Schema is up-to-date';

it.each(DATABASES)('schema:update finds nothing to change after the migrations, on %s', async (kind) => {
  const { env, drop } = await createDatabase(kind);
  expect(await mikroOrm('schema:update --dump', env).finally(drop)).toBe(UP_TO_DATE);
});

it('migration:create writes a migration for changed entities, which runs on every database', async () => {
  const checkout = mkdtempSync(join(tmpdir(), 'claimbox-checkout-'));
  for (const path of ['src', 'mikro-orm.config.ts', 'package.json', 'tsconfig.json'])
    cpSync(join(ROOT, path), join(checkout, path), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(checkout, 'node_modules'));
  const entities = join(checkout, 'src/entities/index.ts');
  writeFileSync(
    entities,
    `import * as Orm from '@mikro-orm/core';
    import * as Columns from './columns';
    import { User as Member } from './user.entity';
    @Orm.Entity({ tableName: 'teams' })
    @Orm.Unique({ name: 'teams_name', properties: ['name'] })
    class Team {
      @Columns.Text(36, { primary: true }) id!: string;
      @Columns.Text(50) name!: string;
    }
    Columns.Text(16, { default: 'en' })(Member.prototype, 'locale');
    Columns.IdOf(() => Team, 'team_id', { nullable: true })(Member.prototype, 'teamId');
    Orm.Index({ name: 'users_team', properties: ['teamId'] })(Member);
    Orm.Check({ name: 'users_locale_given', expression: "locale <> ''" })(Member);
    ${readFileSync(entities, 'utf8')}`,
  );
  appendFileSync(entities, 'entities.push(Team);');
  const databases = await Promise.all(DATABASES.map((kind) => createDatabase(kind)));
  const addUser = (env: Record<string, string>, id: string, more = {}) =>
    withDatabase(env, (db) => {
      const audit = { created_at: new Date(), created_by: '', updated_at: new Date(), updated_by: '' };
      return db.transaction((tx) => tx.insert('users', [{ id, status: 'ACTIVE', ...audit, ...more }]));
    });

  try {
    expect(await mikroOrm('migration:create --name teams', databases[0].env, checkout)).toMatch(
      /^src\/db\/migrations\/\d{4}-teams.ts successfully created$/,
    );
    for (const { env } of databases) {
      await addUser(env, 'earlier');
      await mikroOrm('migration:up', env, checkout);
      expect(await mikroOrm('schema:update --dump', env, checkout)).toBe(UP_TO_DATE);
      expect(await withDatabase(env, (db) => db.read().select('select locale from users'))).toEqual([
        { locale: 'en' },
      ]);
      await expect(addUser(env, 'later', { locale: '' })).rejects.toThrow('users_locale_given');
      await expect(addUser(env, 'later', { team_id: 'none' })).rejects.toThrow(/foreign key/i);
    }
  } finally {
    for (const { drop } of databases) await drop();
    rmSync(checkout, { recursive: true });
  }
}, 180_000);
