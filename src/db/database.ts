import { FlushMode, MikroORM } from '@mikro-orm/core';
import type { EntityManager } from '@mikro-orm/mysql';
import { Batcher } from '../runtime/batcher';
import type { Config } from '../config/config';
import type { MySqlAddress } from '../config/database-url';
import { OperatorError } from '../domain/errors';
import type { Metrics, PoolUse } from '../runtime/metrics';
import { Deadline } from './deadline';
import type { Dialect } from './dialect';
import { isReadOnly } from './failures';
import { mysqlDialect } from './mysql';
import { MySqlClient } from './mysql-client';
import { checkServer } from './mysql-server';
import { ormOptions, type PoolChoice } from './options';
import { type Announcement, Session, Transaction } from './session';
import { sqliteDialect } from './sqlite';
import { runWithRetry, type TransactionSource, type Work } from './transaction';

export interface TransactionOptions {
  /**
   * The user whose row the work locks. Work for one user waits its turn here, holding no connection, so one
   * locked row cannot drain the pool.
   */
  userId?: string;
  /** False makes a locked row fail the transaction at once, for work that others must not be kept waiting by. */
  waits?: boolean;
  deadline?: Deadline;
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
  private readonly dialect: Dialect;
  private readonly otherPools = new Map<string, MikroORM>();

  private constructor(
    readonly orm: MikroORM,
    private readonly config: Config,
    private readonly metrics: Metrics,
  ) {
    this.dialect = config.DATABASE_URL ? mysqlDialect : sqliteDialect;
    this.turns = new Batcher({
      run: (tasks) => Promise.all(tasks.map((task) => task())),
      capacity: 1,
      // The other half of the pool stays free for reads and batched claims, however many rows are locked.
      concurrency: Math.floor(config.DATABASE_POOL_SIZE / 2),
      maxWaiting: 5_000,
      maxWaitMs: 10_000,
    });
    metrics.watchPool(() => this.poolUse());
  }

  static async open(config: Config, metrics: Metrics): Promise<Database> {
    const db = new Database(
      await MikroORM.init(ormOptions(config, { deadline: Deadline.Request })),
      config,
      metrics,
    );
    try {
      await db.orm.connect();
      await (config.DATABASE_URL ? checkServer(db.read()) : db.ping());
      return db;
    } catch (error) {
      await db.orm.close(true);
      throw error instanceof OperatorError
        ? error
        : new OperatorError(describeConnectFailure(config.DATABASE_URL, error));
    }
  }

  /** A fresh fork that nothing flushes. It holds a connection only while a statement runs. */
  read(deadline = Deadline.Request): Session {
    return new Session(fork(this.ormFor({ deadline })), this.dialect);
  }

  /** The same on the replica, if there is one. Only for operators' lists and reports, which may lag. */
  readReplica(deadline = Deadline.Request): Session {
    return new Session(fork(this.ormFor({ deadline, replica: true })), this.dialect);
  }

  /** `work` may run more than once, so it must change nothing outside its transaction. */
  async transaction<Result>(
    work: Work<Result>,
    { userId, waits = true, deadline = Deadline.Request }: TransactionOptions = {},
  ): Promise<Result> {
    const orm = this.ormFor({ deadline });
    const source: TransactionSource = {
      open: () =>
        new Transaction(fork(orm), this.dialect, waits, () => mySqlClientOf(orm)?.joinsStatements ?? false),
      reconnect: () => reconnect(orm),
      inTurn: <Value>(key = userId, task: () => Promise<Value>) =>
        key === undefined ? task() : (this.turns.submit(key, task) as Promise<Value>),
    };
    const [result, { announcements }] = await runWithRetry(source, work, this.metrics);
    if (announcements.length > 0) for (const listener of this.listeners) listener(announcements);
    return result;
  }

  /** Whether a transaction for this user is running in this process. */
  isBusyWith(userId: string): boolean {
    return this.turns.isRunning(userId);
  }

  /** Hears of the events that this process commits. The listener must not throw. */
  onCommit(listener: (announcements: Announcement[]) => void): void {
    this.listeners.add(listener);
  }

  /** Fails unless the database can be written to. */
  async ping(): Promise<void> {
    try {
      await this.read().select(this.dialect.writeProbe);
    } catch (error) {
      if (isReadOnly(error)) reconnect(this.orm);
      throw error;
    }
  }

  /**
   * The replica and each longer deadline have a pool of their own, made on first use. So claims never depend on the
   * replica, and never wait for a connection that a report holds.
   */
  ormFor({ deadline, replica }: PoolChoice): MikroORM {
    const { config } = this;
    const choice = { deadline, replica: Boolean(replica && config.DATABASE_REPLICA_URL) };
    if (!config.DATABASE_URL || (deadline === Deadline.Request && !choice.replica)) return this.orm;
    const key = `${deadline} ${choice.replica}`;
    const orm = this.otherPools.get(key) ?? MikroORM.initSync(ormOptions(config, choice));
    this.otherPools.set(key, orm);
    return orm;
  }

  async close(): Promise<void> {
    await Promise.all([this.orm, ...this.otherPools.values()].map((orm) => orm.close()));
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

function mySqlClientOf(orm: MikroORM): MySqlClient | undefined {
  const client: unknown = (orm.em as EntityManager).getKnex().client;
  return client instanceof MySqlClient ? client : undefined;
}

function reconnect(orm: MikroORM): void {
  mySqlClientOf(orm)?.renewConnections();
}

function describeConnectFailure(address: MySqlAddress | undefined, error: unknown): string {
  const { code, message, sqlMessage } = error as NodeJS.ErrnoException & { sqlMessage?: string };
  const reason = sqlMessage ?? (message || code);
  return address
    ? `Cannot use the database in DATABASE_URL (${address.host}:${address.port}/${address.database}): ${reason}.`
    : `Cannot open claimbox.db in DATA_DIR: ${reason}.`;
}
