import { FlushMode, MikroORM } from '@mikro-orm/core';
import type { EntityManager } from '@mikro-orm/mysql';
import { Batcher } from '../runtime/batcher';
import type { Config } from '../config/config';
import type { MySqlAddress } from '../config/database-url';
import { OperatorError } from '../domain/errors';
import type { Metrics, PoolUse } from '../runtime/metrics';
import type { Dialect } from './dialect';
import { mysqlDialect } from './mysql';
import { ormOptions } from './options';
import { type Announcement, Session, Transaction } from './session';
import { sqliteDialect } from './sqlite';
import { runWithRetry, type Work } from './transaction';

export interface TransactionOptions {
  /**
   * The user whose row the work locks. Work for one user waits its turn here, holding no connection, so one
   * locked row cannot drain the pool.
   */
  userId?: string;
  /** False makes a locked row fail the transaction at once, for work that others must not be kept waiting by. */
  waits?: boolean;
}

interface Pool {
  numUsed(): number;
  numFree(): number;
  numPendingAcquires(): number;
}

/** The one way to the database: sessions to read, transactions to write. */
export class Database {
  private readonly listeners = new Set<(announcements: Announcement[]) => void>();
  private readonly turns: Batcher<() => Promise<unknown>, unknown>;

  private constructor(
    readonly orm: MikroORM,
    private readonly replica: MikroORM | undefined,
    private readonly dialect: Dialect,
    private readonly metrics: Metrics,
    poolSize: number,
  ) {
    this.turns = new Batcher({
      run: (tasks) => Promise.all(tasks.map((task) => task())),
      capacity: 1,
      // The other half of the pool stays free for reads and batched claims, however many rows are locked.
      concurrency: Math.floor(poolSize / 2),
      maxWaiting: 5_000,
      maxWaitMs: 10_000,
    });
    metrics.watchPool(() => this.poolUse());
  }

  static async open(config: Config, metrics: Metrics): Promise<Database> {
    const orm = await MikroORM.init(ormOptions(config));
    try {
      await orm.connect();
      await orm.em.getConnection().execute('select 1');
    } catch (error) {
      await orm.close(true);
      throw new OperatorError(describeConnectFailure(config.DATABASE_URL, error));
    }
    // A replica is connected to on first use: claims must not depend on it.
    const replica =
      config.DATABASE_REPLICA_URL && (await MikroORM.init(ormOptions(config, config.DATABASE_REPLICA_URL)));
    const dialect = config.DATABASE_URL ? mysqlDialect : sqliteDialect;
    return new Database(orm, replica, dialect, metrics, config.DATABASE_POOL_SIZE);
  }

  /** A fresh fork that nothing flushes. It holds a connection only while a statement runs. */
  read(): Session {
    return new Session(fork(this.orm), this.dialect);
  }

  /** The same on the replica, if there is one. Only for operators' lists and reports, which may lag. */
  readReplica(): Session {
    return new Session(fork(this.replica ?? this.orm), this.dialect);
  }

  /** `work` may run more than once, so it must change nothing outside its transaction. */
  transaction<Result>(
    work: Work<Result>,
    { userId, waits = true }: TransactionOptions = {},
  ): Promise<Result> {
    const run = async (): Promise<Result> => {
      const open = (): Transaction => new Transaction(fork(this.orm), this.dialect, waits);
      const [result, { announcements }] = await runWithRetry(open, work, this.metrics);
      if (announcements.length > 0) for (const listener of this.listeners) listener(announcements);
      return result;
    };
    return userId === undefined ? run() : (this.turns.submit(userId, run) as Promise<Result>);
  }

  /** Whether a transaction for this user is running in this process. */
  isBusyWith(userId: string): boolean {
    return this.turns.isRunning(userId);
  }

  /** Hears of the events that this process commits. The listener must not throw. */
  onCommit(listener: (announcements: Announcement[]) => void): void {
    this.listeners.add(listener);
  }

  async ping(): Promise<void> {
    await this.read().select('select 1');
  }

  async close(): Promise<void> {
    await Promise.all([this.orm.close(), this.replica?.close()]);
  }

  private poolUse(): PoolUse {
    const { pool } = (this.orm.em as EntityManager).getKnex().client as { pool?: Pool };
    return {
      used: pool?.numUsed() ?? 0,
      free: pool?.numFree() ?? 0,
      waiting: pool?.numPendingAcquires() ?? 0,
    };
  }
}

function fork(orm: MikroORM): EntityManager {
  return orm.em.fork({ flushMode: FlushMode.COMMIT, disableContextResolution: true }) as EntityManager;
}

function describeConnectFailure(address: MySqlAddress | undefined, error: unknown): string {
  const { code, message, sqlMessage } = error as NodeJS.ErrnoException & { sqlMessage?: string };
  const reason = sqlMessage ?? (message || code);
  return address
    ? `Cannot use the database in DATABASE_URL (${address.host}:${address.port}/${address.database}): ${reason}.`
    : `Cannot open claimbox.db in DATA_DIR: ${reason}.`;
}
