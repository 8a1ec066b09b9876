import type { Session, Transaction } from '../../../db/session';
import { newId } from '../../../domain/ids';
import type { KafkaState } from '../../../entities/events/kafka-state.entity';
import { type DispatchedEvent, hasMoreUndispatchedThan } from '../../../repositories/events/event.repository';
import { deleteQueued, findDueQueued } from '../../../repositories/events/kafka-queue.repository';
import {
  findKafkaState,
  insertKafkaState,
  releaseLease,
  takeLease,
} from '../../../repositories/events/kafka-state.repository';
import type { Core } from '../../core';
import { registerLag } from '../lag';
import type { Intake, Sink } from '../sink';
import { MAX_OUTBOX } from './order';
import { Publisher } from './publisher';
import { findOldestQueued, findOwed, queueEvents, queueMissed } from './queue';

const MAX_BATCH = 1000;
const LEASE_MS = 10_000;
const CHECK_FOR_MISSED_MS = 10_000;

/**
 * Kafka as a sink. Once it is on, every worker queues events for it, and those that have its settings take turns to
 * publish them. The lease only spares consumers repeats: neither delivery nor order depends on it.
 */
export class KafkaService implements Sink {
  private readonly leaseId = newId();
  private readonly publisher: Publisher;
  private holdsLease = false;
  private checkedForMissedAt = 0;
  private hasWarned = false;

  constructor(private readonly core: Core) {
    this.publisher = new Publisher(core);
    const help = 'Age of the oldest event that is queued for Kafka.';
    registerLag(core, 'claimbox_kafka_lag_seconds', help, findOldestQueued);
  }

  async openIntake(tx: Transaction): Promise<Intake> {
    const isOn = await this.turnOnIfConfigured(tx);
    if (isOn && !this.core.config.KAFKA_BROKERS && !this.hasWarned) {
      this.hasWarned = true;
      this.core.log.warn(
        'Kafka is on, and this worker has no KAFKA_BROKERS. Events are kept until a worker with them publishes them, or `claimbox kafka off` is run',
      );
    }
    return {
      limit: Infinity,
      async queue(events, now) {
        if (isOn)
          await queueEvents(
            tx,
            events.map(({ id }) => id),
            now,
          );
        return isOn;
      },
    };
  }

  async step(abandon: AbortSignal): Promise<boolean> {
    const { db, clock } = this.core;
    const state = await findKafkaState(db.read());
    if (!state) return db.transaction((tx) => this.turnOnIfConfigured(tx));
    if (state.leaseId !== this.leaseId && state.leasedUntil && state.leasedUntil > clock()) return false;

    const moreToCheck = await this.checkForMissed(state);
    // `arrange` would find this too, but only after reading thousands of rows each time that the outbox wakes this loop.
    if (await hasMoreUndispatchedThan(db.read(), MAX_OUTBOX)) return moreToCheck;
    const head = await findDueQueued(db.read(), clock(), MAX_BATCH);
    if (head.length === 0 || !(await this.holdLease(state))) return moreToCheck;
    try {
      return (await this.publisher.publish(head, abandon)) || moreToCheck;
    } catch (error) {
      // Another worker may be able to reach the brokers.
      await this.stop();
      throw error;
    }
  }

  async stop(): Promise<void> {
    this.publisher.disconnect();
    if (this.holdsLease) await this.core.db.transaction((tx) => releaseLease(tx, this.leaseId));
    this.holdsLease = false;
  }

  findOwed(session: Session, events: DispatchedEvent[]): Promise<string[]> {
    return findOwed(session, events);
  }

  /** There is something to delete only if an event was queued just as Kafka was turned off. */
  forget(tx: Transaction, eventIds: string[]): Promise<void> {
    return deleteQueued(tx, eventIds);
  }

  /** Says whether it is on. */
  private async turnOnIfConfigured(tx: Transaction): Promise<boolean> {
    if (await findKafkaState(tx)) return true;
    if (!this.core.config.KAFKA_BROKERS) return false;
    await insertKafkaState(tx, this.core.clock());
    return true;
  }

  private async checkForMissed(state: KafkaState): Promise<boolean> {
    const now = this.core.clock().getTime();
    if (Math.abs(now - this.checkedForMissedAt) < CHECK_FOR_MISSED_MS) return false;
    const more = await queueMissed(this.core, state);
    if (!more) this.checkedForMissedAt = now;
    return more;
  }

  private async holdLease({ leaseId, leasedUntil }: KafkaState): Promise<boolean> {
    const now = this.core.clock();
    const leftMs = leaseId === this.leaseId ? Number(leasedUntil) - now.getTime() : 0;
    const until = new Date(now.getTime() + LEASE_MS);
    this.holdsLease =
      leftMs > LEASE_MS / 2 ||
      (await this.core.db.transaction((tx) => takeLease(tx, this.leaseId, now, until)));
    return this.holdsLease;
  }
}
