import type { EntityManager } from '@mikro-orm/mysql';
import type { Dialect } from './dialect';
import { Trip } from './trip';

export type SqlValue = string | number | Date | null;
/** A list stands for `a, b, c`, to go inside `in (?)`, and a list of pairs for `(a, b), (c, d)`. Never empty. */
export type SqlParam = SqlValue | readonly (string | number | readonly [string, string])[];

/** A fork of the entity manager, with the set-based statements that hot and bulk paths use beside it. */
export class Session {
  constructor(
    readonly em: EntityManager,
    readonly dialect: Dialect,
  ) {}

  select<Row extends object>(sql: string, params: readonly SqlParam[] = []): Promise<Row[]> {
    return this.run(sql, params, 'all') as Promise<Row[]>;
  }

  protected run(sql: string, params: readonly SqlParam[], method: 'all' | 'run'): Promise<unknown> {
    return this.em.execute(sql, params as SqlParam[], method);
  }
}

/** What a transaction tells this process once it has committed. */
export interface Announcement {
  type: string;
  userId: string;
}

/** Only a transaction can write. */
export class Transaction extends Session {
  readonly announcements: Announcement[] = [];
  /** How long `lockTogether` may queue for rows, once an earlier try has shown them to be busy and not stuck. */
  queueMs = 0;
  private trip?: Trip;

  constructor(
    em: EntityManager,
    dialect: Dialect,
    /** Whether statements wait for rows that others have locked. */
    readonly waits: boolean,
    /** Whether statements may share a round trip. It is known only once the transaction has its connection. */
    private readonly mayJoin: () => boolean,
  ) {
    super(em, dialect);
  }

  /** Returns how many rows matched. */
  async execute(sql: string, params: readonly SqlParam[] = []): Promise<number> {
    return ((await this.run(sql, params, 'run')) as { affectedRows: number }).affectedRows;
  }

  /**
   * Sends the first statement of each step in one round trip, in order, where the database allows it. A step must start
   * it before awaiting anything, and not through the entity manager, or it would jump the queue. Only one step may send
   * more afterwards: of two, one could run on after the other's deadlock.
   */
  async together<Results extends unknown[]>(
    ...steps: { [Index in keyof Results]: () => Promise<Results[Index]> }
  ): Promise<Results> {
    if (!this.mayJoin()) {
      const results: unknown[] = [];
      for (const step of steps) results.push(await step());
      return results as Results;
    }
    // Within another's step, it joins that one's trip.
    const outer = this.trip;
    const trip = (this.trip = outer ?? new Trip());
    const running = steps.map(async (step) => step());
    this.trip = outer;
    if (!outer) trip.send((sql) => this.em.execute(sql));
    // A failure is passed on only when every step has ended, so that none runs on beside the rollback.
    await Promise.allSettled([trip.results, ...running]);
    await trip.results;
    return Promise.all(running) as Promise<Results>;
  }

  /** One statement for any number of rows, which all have the first one's columns. */
  async insert(table: string, rows: readonly Record<string, SqlValue>[], ending = ''): Promise<void> {
    if (!rows[0]) return;
    const columns = Object.keys(rows[0]);
    const platform = this.em.getPlatform();
    // The rows of a batch share a few times, and formatting one costs far more than looking it up.
    const times = new Map<number, string>();
    const literal = (value: SqlValue = null): string => {
      if (value === null) return 'null';
      if (!(value instanceof Date)) return platform.escape(value);
      const time = value.getTime();
      if (!times.has(time)) times.set(time, platform.quoteValue(value));
      return times.get(time) as string;
    };
    const values = rows.map((row) => `(${columns.map((column) => literal(row[column])).join(',')})`);
    await this.execute(
      `insert into ${table} (\`${columns.join('`,`')}\`) values ${values.join(',')} ${ending}`,
    );
  }

  protected override run(sql: string, params: readonly SqlParam[], method: 'all' | 'run'): Promise<unknown> {
    // Told not to wait, MariaDB 10.11 fails a SKIP LOCKED that meets a locked row, where it should skip it.
    const skips = sql.startsWith('select') && sql.includes('skip locked');
    const sent = this.waits || skips ? sql : this.dialect.withoutWaiting(sql);
    return this.trip?.add(this.em.getPlatform().formatQuery(sent, params)) ?? super.run(sent, params, method);
  }
}
