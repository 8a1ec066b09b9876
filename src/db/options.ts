import type { Options } from '@mikro-orm/core';
import { Migrator } from '@mikro-orm/migrations';
import type { Config } from '../config/config';
import { dataFile, EMBEDDED_FILE } from '../config/data-dir';
import { entities } from '../entities';
import { migrations } from './migrations';
import { mysqlOptions } from './mysql';
import { sqliteOptions } from './sqlite';

export const MIGRATIONS_TABLE = 'claimbox_migrations';

const quiet = (): void => undefined;

export function ormOptions(config: Config, address = config.DATABASE_URL): Options {
  const base = address
    ? mysqlOptions(address, config.DATABASE_POOL_SIZE)
    : sqliteOptions(dataFile(config, EMBEDDED_FILE));
  return {
    ...base,
    // Knex would print failed statements, values and all.
    driverOptions: { ...base.driverOptions, log: { warn: quiet, error: quiet } },
    entities,
    connect: false,
    ensureDatabase: false,
    forceUtcTimezone: true,
    // A batched update checks versions with a plain SELECT and then writes by id, so two can both pass.
    useBatchUpdates: false,
    extensions: [Migrator],
    migrations: {
      tableName: MIGRATIONS_TABLE,
      migrationsList: migrations,
      // MySQL commits at every DDL statement, so there each migration is written to be run again instead.
      transactional: !address,
      allOrNothing: false,
      disableForeignKeys: false,
      snapshot: false,
      silent: true,
    },
  };
}
