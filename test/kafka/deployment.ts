import type { KafkaBroker } from '../../scripts/kafka';
import { firstArrivals, ledgerOrder } from '../e2e/events/entry-order';
import type { Json } from '../support/client';
import { type TestDatabase, withDatabase } from '../support/databases';
import { CommandProcess, ServerProcess } from '../support/processes';
import { until } from '../support/until';

export const PATIENCE_MS = 120_000;

/** A database and a topic of their own, with the processes that a test starts on them. */
export class Deployment {
  private readonly commands: CommandProcess[] = [];

  constructor(
    private readonly broker: KafkaBroker,
    readonly database: TestDatabase,
    readonly topic: string,
  ) {}

  /** A server that runs no workers, and knows nothing of Kafka. */
  async serve(env: Record<string, string> = {}) {
    const server = await ServerProcess.start({ ...this.database.env, ...env }, ['--no-workers']);
    this.commands.push(server.command);
    return server;
  }

  async work(env: Record<string, string> = {}) {
    const kafka = { KAFKA_BROKERS: this.broker.address(), KAFKA_TOPIC: this.topic };
    const settings = { CURRENCIES: 'POINTS,GEMS', METRICS_PORT: '0', WEBHOOK_ALLOW_PRIVATE: 'true' };
    const worker = new CommandProcess(['worker'], { ...this.database.env, ...kafka, ...settings, ...env });
    this.commands.push(worker);
    const [, metricsUrl] = await worker.waitForOutput(/"metricsUrl":"(.*?)"/);
    const metric = async (series: string) => {
      const lines = (await (await fetch(new URL('/metrics', metricsUrl))).text()).split('\n');
      return Number(lines.find((line) => line.startsWith(`${series} `))!.split(' ')[1]);
    };
    const published = () => metric('claimbox_kafka_events_total{outcome="published"}');
    return Object.assign(worker, { metric, published });
  }

  select = (sql: string): Promise<Json[]> => withDatabase(this.database.env, (db) => db.read().select(sql));

  /** The topic's records, once nothing waits for Kafka. */
  async records() {
    const waiting = `select id from events where dispatched_at is null union all select event_id from kafka_queue limit 1`;
    await withDatabase(this.database.env, (db) =>
      until(async () => (await db.read().select(waiting)).length === 0, PATIENCE_MS),
    );
    return this.broker.read(this.topic);
  }

  /** Every event is in the topic, each user's in one partition, and each wallet's entries first came in order. */
  async expectEverythingInOrder() {
    const records = await this.records();
    const events = records.map(({ value }) => JSON.parse(value));
    const stored = await this.select('select id from events order by id');
    expect([...new Set(events.map(({ id }) => id))].sort()).toEqual(stored.map(({ id }) => id));
    expect(records.map(({ key }) => key)).toEqual(events.map(({ data }) => data.userId));
    expect(new Set(records.map(({ key, partition }) => `${partition} ${key}`)).size).toBe(
      new Set(records.map(({ key }) => key)).size,
    );
    expect(firstArrivals(events)).toEqual(await ledgerOrder(this.select));
    return events;
  }

  async remove() {
    await Promise.all(this.commands.map((command) => command.stop()));
    await this.database.drop();
  }
}
