import type { Options } from '@mikro-orm/core';
import { Migrator } from '@mikro-orm/migrations';
import type { Config } from '../config/config';
import { dataFile, EMBEDDED_FILE } from '../config/data-dir';
import { entities } from '../entities';
import { Deadline } from './deadline';
import { migrations } from './migrations';
import { REQUIRED_MIGRATIONS_TABLE } from './migrations/table-migration';
import { mysqlOptions } from './mysql';
import { sqliteOptions } from './sqlite';

export const MIGRATIONS_TABLE = 'claimbox_migrations';
export const LOCK_TABLE = 'claimbox_migration_lock';

const quiet = (): void => undefined;

export interface PoolChoice {
  deadline: Deadline;
  /** Connects to the replica, or to the primary if none is configured. */
  replica?: boolean;
}

export function ormOptions(config: Config, { deadline, replica = false }: PoolChoice): Options {
  const address = (replica && config.DATABASE_REPLICA_URL) || config.DATABASE_URL;
  const size = {
    [Deadline.Request]: config.DATABASE_POOL_SIZE,
    [Deadline.Report]: 4,
    // A migration's statements must share a session, as some change its settings.
    [Deadline.Migration]: 1,
  }[deadline];
  const base = address
    ? mysqlOptions(address, { size, deadline, writes: address === config.DATABASE_URL })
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
    schemaGenerator: { skipTables: [LOCK_TABLE, REQUIRED_MIGRATIONS_TABLE] },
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
