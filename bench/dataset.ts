import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DatabaseServer } from '../scripts/database-server';
import { type Config, loadConfig } from '../src/config/config';
import { Database } from '../src/db/database';
import { Deadline } from '../src/db/deadline';
import { migrate } from '../src/db/migrate';
import { Metrics } from '../src/runtime/metrics';

export const USERS = 10_000;
export const AMOUNT = 10;
/** Has as many pending rewards as the others, and 100,000 settled ones. */
export const HEAVY_USER = 0;
/** Tells the benchmark's own counting from the product's statements. */
export const OWN_STATEMENT = '/* bench */';

const NUMBER_BASE = 100_000_000_000;
const AUDIT = 'created_at, created_by, updated_at, updated_by';

/** Settled rewards sort before pending ones, as they would by age. */
const PREFIX = {
  settled: '00000000-0000-7000-8000-',
  heavy: '00000000-0001-7000-8000-',
  pending: '00000000-0002-7000-8000-',
};

export const userId = (index: number): string => `u${10_000 + index}`;

/**
 * A migrated database with seeded rewards. They are laid down in layers of one for each user, as daily grants would
 * leave them, so that the rewards of one claim lie on different pages.
 */
export class Dataset {
  readonly config: Config;
  db!: Database;
  private readonly nextLayer = new Int32Array(USERS);
  /** For each user, the points of their history, and how many rewards they have been told were paid since. */
  readonly history = new Float64Array(USERS);
  readonly acknowledged = new Int32Array(USERS);
  private turn = 0;
  private layers = 0;

  private constructor(
    readonly env: Record<string, string>,
    private readonly server: DatabaseServer | undefined,
  ) {
    this.config = loadConfig(env);
  }

  /** On the embedded database when there is no server. `migrateWith` is another version's `claimbox` command. */
  static async create(
    server: DatabaseServer | undefined,
    pendingRewards: number,
    migrateWith?: string,
  ): Promise<Dataset> {
    const secret = randomBytes(32).toString('base64');
    const env: Record<string, string> = {
      JWT_SECRET: secret,
      ENCRYPTION_KEY: secret,
      DATA_DIR: mkdtempSync(join(tmpdir(), 'claimbox-bench-')),
    };
    if (server) {
      const name = `bench_${randomBytes(4).toString('hex')}`;
      await server.query(`create database ${name}`);
      if (server.version.startsWith('MySQL'))
        await server.query('set global cte_max_recursion_depth = 100000');
      else await server.query("set global innodb_monitor_enable = 'trx_rseg_history_len'");
      env.DATABASE_URL = `${server.url}/${name}`;
    }
    const data = new Dataset(env, server);
    if (migrateWith) execFileSync(process.execPath, [migrateWith, 'migrate'], { env });
    data.db = await Database.open(data.config, new Metrics());
    if (!migrateWith) await migrate(data.db);
    await data.addUsers(0, USERS);
    await data.insert('rewards', 0, pendingRewards, data.rewardColumns(PREFIX.pending, `n % ${USERS}`));
    data.layers = pendingRewards / USERS;
    return data;
  }

  addUsers(from: number, to: number): Promise<void> {
    return this.insert('users', from, to, { id: "concat('u', 10000 + n)", status: "'ACTIVE'" });
  }

  /** Adds claimed rewards, ten to a claim, with their ledger entries and balances: for every user, or for HEAVY_USER. */
  async addHistory(kind: 'settled' | 'heavy', rewards: number): Promise<void> {
    const users = kind === 'heavy' ? 1 : USERS;
    const id = (number: string): string => `concat('${PREFIX[kind]}', ${NUMBER_BASE} + ${number})`;
    const user = `concat('u', 10000 + n % ${users})`;
    const sequence = `(n div ${users} + 1 + coalesce((select last_sequence from wallets w where w.user_id = ${user}), 0))`;
    for (let index = 0; index < users; index++) this.history[index]! += (rewards / users) * AMOUNT;
    await this.insert('claims', 0, rewards / 10, { id: id('n'), user_id: user });
    await this.insert('rewards', 0, rewards, {
      ...this.rewardColumns(PREFIX[kind], `n % ${users}`),
      status: "'CLAIMED'",
      claim_id: id(`n div ${10 * users} * ${users} + n % ${users}`),
    });
    await this.insert('ledger_entries', 0, rewards / 10, {
      id: id('n'),
      user_id: user,
      currency: "'POINTS'",
      sequence,
      kind: "'CLAIM'",
      amount: String(10 * AMOUNT),
      balance_after: `${sequence} * ${10 * AMOUNT}`,
      claim_id: id('n'),
    });
    await this.execute(`replace into wallets (user_id, currency, balance, last_sequence, ${AUDIT})
      select user_id, currency, sum(amount), count(*), now(), 'seed', now(), 'seed' from ledger_entries group by user_id, currency`);
  }

  /** The next user, in a scattered order, with rewards of theirs that nobody has asked for. */
  take(count: number): { user: number; rewardIds: string[] } {
    const user = (++this.turn * 7919) % USERS;
    const layer = this.nextLayer[user] ?? 0;
    if (layer + count > this.layers) throw new Error('The dataset has run out of pending rewards.');
    this.nextLayer[user] = layer + count;
    const rewardIds = Array.from(
      { length: count },
      (_, index) => `${PREFIX.pending}${NUMBER_BASE + (layer + index) * USERS + user}`,
    );
    return { user, rewardIds };
  }

  /** How many of a user's seeded rewards have been asked for, and how many there were. */
  takenOf(user: number): { taken: number; of: number } {
    return { taken: this.nextLayer[user] ?? 0, of: this.layers };
  }

  /** The user that a seeded pending reward belongs to. */
  ownerOf(rewardId: string): number {
    return (Number(rewardId.slice(PREFIX.pending.length)) - NUMBER_BASE) % USERS;
  }

  async number(sql: string): Promise<number> {
    const [row] = await this.db.read(Deadline.Report).select(`${sql} ${OWN_STATEMENT}`);
    return Number(Object.values(row ?? {})[0] ?? 0);
  }

  /** Waits for InnoDB to drop the old versions of changed rows. */
  async untilPurged(): Promise<void> {
    if (!this.config.DATABASE_URL) return;
    const unpurged =
      "select count from information_schema.innodb_metrics where name = 'trx_rseg_history_len'";
    for (let waits = 0; waits < 100 && (await this.number(unpurged)) > 50; waits++) await sleep(100);
  }

  async remove(): Promise<void> {
    if (this.config.DATABASE_URL) await this.execute(`drop database ${this.config.DATABASE_URL.database}`);
    await this.db.close();
    rmSync(this.config.DATA_DIR, { recursive: true });
  }

  execute(sql: string, params: (string | Date)[] = []): Promise<number> {
    return this.db.transaction((tx) => tx.execute(sql, params), { deadline: Deadline.Report });
  }

  private rewardColumns(prefix: string, user: string): Record<string, string> {
    // Every other layer has an expiry.
    const expiry = `case when n % ${2 * USERS} < ${USERS} then ${this.db.orm.em.getPlatform().quoteValue(new Date('2100-01-01'))} end`;
    return {
      id: `concat('${prefix}', ${NUMBER_BASE} + n)`,
      user_id: `concat('u', 10000 + ${user})`,
      type: "'ATTENDANCE'",
      title: "'Daily check-in'",
      amount: String(AMOUNT),
      currency: "'POINTS'",
      status: "'PENDING'",
      reference: `concat('day:${prefix.slice(12, 13)}:', n)`,
      expires_at: expiry,
      settles_at: expiry,
    };
  }

  /** Inserts a row for each `n` from `from` up to `to`. The columns are SQL expressions of `n`. */
  async insert(table: string, from: number, to: number, columns: Record<string, string>): Promise<void> {
    for (let low = from; low < to; low += 100_000) {
      const high = Math.min(low + 100_000, to) - 1;
      const numbers = this.server?.version.startsWith('MariaDB')
        ? `select seq as n from seq_${low}_to_${high}`
        : `with recursive s(n) as (select ${low} union all select n + 1 from s where n < ${high}) select n from s`;
      await this.execute(
        `insert into ${table} (${Object.keys(columns).join(', ')}, ${AUDIT})
         select ${Object.values(columns).join(', ')}, ?, 'seed', ?, 'seed' from (${numbers}) numbers`,
        [new Date(), new Date()],
      );
    }
  }
}
