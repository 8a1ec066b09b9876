import { MySqlKnexDialect } from '@mikro-orm/mysql';
import { openSocket, type RawConnection, WatchedConnection } from './mysql-connection';

const CONNECT_SECONDS = 4;
const PROBE_SECONDS = 2;
/** A connection is probed before use at most this often, and the pool is renewed at most this often. */
const RECHECK_MS = 1000;

export const UNKNOWN_VARIABLE = 1193;

export interface ClientSettings {
  /** How long a statement may go unanswered. */
  silenceSeconds: number;
  /** Whether a read-only server is the wrong one. */
  writes: boolean;
  prepare(connection: RawConnection): Promise<void>;
}

interface Pooled {
  connection: WatchedConnection;
  openedAt: number;
  probedAt: number;
}

const Base = MySqlKnexDialect as unknown as new () => {
  readonly config: { claimbox: ClientSettings };
  readonly connectionSettings: { host: string; port: number; password: string };
  readonly driver: { createConnection(settings: object): RawConnection };
};

/**
 * Knex's client for MySQL, made to follow a failover. The address then leads to another server, while the connections
 * that are open still lead to the old one, which is read-only or silent. So when one is found to be either, all of them
 * are replaced.
 */
export class MySqlClient extends Base {
  /**
   * False for good once any connection has led to Galera. When that rolls a transaction back between two statements of
   * one text, it reports no error: the rest commit one by one, and so does the empty COMMIT.
   */
  joinsStatements = true;
  private readonly pooled = new WeakMap<RawConnection, Pooled>();
  private renewedAt = -Infinity;
  /**
   * When a connection that can write was last opened. It may be the first to reach a new primary, so the others are
   * probed before their next use. Otherwise a read could miss what has just been committed.
   */
  private writerOpenedAt = -Infinity;

  /** Has every open connection replaced before its next use. Work that is running on one goes on. */
  renewConnections(): void {
    if (performance.now() - this.renewedAt > RECHECK_MS) this.renewedAt = performance.now();
  }

  async acquireRawConnection(): Promise<RawConnection> {
    const { connectionSettings: settings, config } = this;
    const raw = this.driver.createConnection({
      ...settings,
      // Knex makes the password non-enumerable, so the spread leaves it out.
      password: settings.password,
      stream: openSocket(settings.host, settings.port),
    });
    const connection = new WatchedConnection(raw, config.claimbox.silenceSeconds, () =>
      this.renewConnections(),
    );
    try {
      await connection.within(CONNECT_SECONDS, async () => {
        await raw.promise().connect();
        await config.claimbox.prepare(raw);
        if (await isGalera(raw)) this.joinsStatements = false;
        if (config.claimbox.writes && (await isWritable(raw))) this.writerOpenedAt = performance.now();
      });
    } catch (error) {
      connection.close();
      throw error;
    }
    this.pooled.set(raw, { connection, openedAt: performance.now(), probedAt: performance.now() });
    return raw;
  }

  destroyRawConnection(raw: RawConnection): void {
    this.pooled.get(raw)?.connection.close();
  }

  /** The pool asks this before it hands a connection out. */
  validateConnection(raw: RawConnection): boolean | Promise<boolean> {
    const pooled = this.pooled.get(raw);
    // Knex gives up on a ROLLBACK after 5 s, and puts its connection back still waiting.
    if (!pooled || pooled.connection.broken || raw.stream.destroyed || raw._command) return false;
    if (pooled.openedAt < this.renewedAt) return false;
    return (
      pooled.probedAt >= Math.max(this.writerOpenedAt, performance.now() - RECHECK_MS) || this.probe(pooled)
    );
  }

  // Without this a process that only reads, such as an idle worker, would stay with the old primary.
  private async probe(pooled: Pooled): Promise<boolean> {
    const { connection } = pooled;
    const askedAt = performance.now();
    const writable = await connection
      .within(PROBE_SECONDS, () => isWritable(connection.raw))
      .catch(() => undefined);
    if (writable === undefined) return false;
    pooled.probedAt = askedAt;
    if (writable || !this.config.claimbox.writes) return true;
    this.renewConnections();
    return false;
  }
}

async function isWritable(raw: RawConnection): Promise<boolean> {
  const [rows] = await raw.promise().query('select @@read_only, @@innodb_read_only');
  return rows.flatMap((row) => Object.values(row)).every((flag) => flag === 0 || flag === 'OFF');
}

async function isGalera(raw: RawConnection): Promise<boolean> {
  try {
    const [rows] = await raw.promise().query('select @@wsrep_provider as provider');
    return rows.some(({ provider }) => provider && provider !== 'none');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).errno === UNKNOWN_VARIABLE) return false;
    throw error;
  }
}
