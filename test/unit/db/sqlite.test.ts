import { statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { createDatabase, withDatabase } from '../../support/databases';

afterEach(() => jest.restoreAllMocks());

it('checkpoints the embedded database only while nobody else can write, and keeps its log short', async () => {
  const { env, drop } = await createDatabase('embedded');
  const file = join(env.DATA_DIR, 'claimbox.db');
  const rival = new Sqlite(file);
  const { exec } = Sqlite.prototype;
  function rivalWrites() {
    try {
      exec.call(rival, 'begin immediate; rollback');
      return 'could write';
    } catch (error) {
      return (error as { code: string }).code;
    }
  }
  const atCheckpoints: string[] = [];
  jest.spyOn(Sqlite.prototype, 'exec').mockImplementation(function (this: unknown, sql) {
    if (String(sql).includes('wal_checkpoint')) atCheckpoints.push(rivalWrites());
    return exec.call(this, sql);
  });

  await withDatabase(env, async (db) => {
    for (let megabyte = 0; megabyte < 20; megabyte++) {
      const event = {
        id: String(megabyte),
        type: 'test',
        payload: 'x'.repeat(2 ** 20),
        created_at: new Date(),
      };
      await db.transaction((tx) => tx.insert('events', [event]));
      expect(statSync(`${file}-wal`).size).toBeLessThan(6 * 2 ** 20);
      expect(rivalWrites()).toBe('could write');
    }
    expect(await db.read().select('pragma wal_autocheckpoint')).toEqual([{ wal_autocheckpoint: 0 }]);
  }).finally(() => {
    rival.close();
    return drop();
  });

  expect(new Set(atCheckpoints)).toEqual(new Set(['SQLITE_BUSY']));
});
