import { setTimeout as sleep } from 'node:timers/promises';
import type { DatabaseServer } from '../../scripts/database-server';
import { KafkaBroker, type TopicRecord } from '../../scripts/kafka';
import { newId } from '../../src/domain/ids';
import { type NewEvent, recordEvents } from '../../src/services/events/outbox';
import { Dataset, userId } from '../dataset';
import { judge, printTable } from '../report';
import { cpuMilliseconds, peakMegabytes, Target } from '../target';

const BACKLOG = Number(process.env.BENCH_KAFKA_EVENTS ?? 150_000);
const WALLETS = 10_000;
const CHUNK = 1000;
const WAITING = `select (select count(*) from (select 1 from events where dispatched_at is null limit 1) a)
  + (select count(*) from (select 1 from kafka_queue limit 1) b)`;

/** The event of a claim of one reward. The wallets take turns, so each event's previous entry has to be looked up. */
function claimEvent(index: number): NewEvent {
  const [amount, currency, sequence] = [10, 'POINTS', Math.floor(index / WALLETS) + 1];
  const rewards = [{ id: newId(), type: 'ATTENDANCE', amount, currency, reference: `day:${sequence}` }];
  const entries = [{ id: newId(), currency, amount, balanceAfter: amount * sequence, sequence }];
  return {
    type: 'rewards.claimed',
    userId: userId(index % WALLETS),
    data: { claimId: newId(), rewards, entries },
  };
}

function check(records: TopicRecord[], count: number): void {
  const last = new Map<string, number>();
  for (const { key, value } of records) {
    const { data } = JSON.parse(value) as { data: { entries: [{ sequence: number }] } };
    const [{ sequence }] = data.entries;
    if (sequence !== (last.get(key) ?? 0) + 1)
      throw new Error(`Entry ${sequence} of ${key} is out of order.`);
    last.set(key, sequence);
  }
  if (records.length !== count) throw new Error(`The topic has ${records.length} of ${count} events.`);
}

/** From the outbox to the broker's acknowledgement, with the server's start left out. */
async function drain(
  server: DatabaseServer,
  broker: KafkaBroker,
  count: number,
): Promise<{ count: number; perSecond: number; cpuMicroseconds: number; megabytes: number }> {
  const data = await Dataset.create(server, 0);
  for (let from = 0; from < count; from += CHUNK) {
    const events = Array.from({ length: Math.min(CHUNK, count - from) }, (_, index) =>
      claimEvent(from + index),
    );
    await data.db.transaction((tx) => recordEvents(tx, events, new Date()));
  }
  const topic = await broker.createTopic(6);
  const product = await Target.product(data, { KAFKA_BROKERS: broker.address(), KAFKA_TOPIC: topic });
  const [start, cpu] = [performance.now(), cpuMilliseconds(product.pid)];
  while ((await data.number(WAITING)) > 0) {
    if (performance.now() - start > 600_000) throw new Error('The backlog did not drain.');
    await sleep(100);
  }
  const figures = {
    count,
    perSecond: (count * 1000) / (performance.now() - start),
    cpuMicroseconds: ((cpuMilliseconds(product.pid) - cpu) * 1000) / count,
    megabytes: peakMegabytes(product.pid),
  };
  await product.stop();
  check(await broker.read(topic), count);
  await data.remove();
  return figures;
}

export async function kafka(server: DatabaseServer): Promise<void> {
  const broker = await KafkaBroker.install();
  try {
    await broker.start();
    const [small, large] = [
      await drain(server, broker, Math.ceil(BACKLOG / 3)),
      await drain(server, broker, BACKLOG),
    ];
    printTable(
      'A backlog of events, published to Kafka',
      ['Events', 'Events/s', 'Server µs an event', 'Peak MB'],
      [small, large].map((row) => [row.count, row.perSecond, row.cpuMicroseconds, row.megabytes]),
    );
    judge('Events/s to Kafka out of a backlog', large.perSecond, 'at least', 5000);
    judge(
      'Peak memory for three times the backlog, as a ratio',
      large.megabytes / small.megabytes,
      'at most',
      1.25,
    );
  } finally {
    await broker.remove();
  }
}
