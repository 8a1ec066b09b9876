import type { Session, Transaction } from '../../../db/session';
import { systemActor } from '../../../domain/actor';
import { DeliveryStatus } from '../../../entities/events/delivery.entity';
import { DisabledReason, WebhookEndpoint } from '../../../entities/events/endpoint.entity';
import { lockByIds } from '../../../repositories/entity.repository';
import { deleteDeliveries, findUndeliveredEventIds } from '../../../repositories/events/delivery.repository';
import type { DispatchedEvent } from '../../../repositories/events/event.repository';
import { findEndpoint, findEndpoints } from '../../../repositories/events/endpoint.repository';
import {
  failOverdue,
  findFilled,
  findNewestUntried,
  findOldestUntried,
  lease,
  lockDue,
  type QueuePart,
  settleDeliveries,
} from '../../../repositories/events/queue.repository';
import { type Core, stampOf } from '../../core';
import type { Intake, Sink } from '../sink';
import { type DeliveryMetrics, registerDeliveryMetrics } from './delivery-metrics';
import { fanOut } from './fan-out';
import { Lane, type LaneResult, START_WITHIN_MS } from './lane';

const WORKER = systemActor('webhooks');
const GIVE_UP_BATCH = 500;
const STOP_GRACE_MS = 2000;
/** What a lease allows for recording its last attempt, and for clocks that differ between processes. */
const LEASE_MARGIN_MS = 5000;

/**
 * Webhooks as a sink. It keeps a lane for each endpoint supplied from the database, and records what the lanes report.
 * Requests run between its short transactions, never inside one, and no step waits for a request.
 */
export class DeliveryService implements Sink {
  /** Called when a step would have something to record. */
  onResult?: () => void;
  private readonly lanes = new Map<string, Lane>();
  private readonly results: LaneResult[] = [];
  private readonly metrics: DeliveryMetrics;

  constructor(private readonly core: Core) {
    const countBroken = (): number => [...this.lanes.values()].filter((lane) => lane.isBroken).length;
    this.metrics = registerDeliveryMetrics(core, countBroken);
  }

  openIntake(tx: Transaction): Promise<Intake> {
    return fanOut(tx);
  }

  async step(): Promise<boolean> {
    const { db, clock } = this.core;
    await this.record();
    await this.followEndpoints();
    const parts: (QueuePart & { lane: Lane })[] = [];
    for (const [endpointId, lane] of this.lanes) {
      if (lane.room > 0) parts.push({ endpointId, lane, which: 'due' });
      // Only a failing or disabled endpoint gives up on deliveries without trying them. A healthy one gets each attempt
      // however late, as after the workers have been off for days.
      if (lane.isBroken || lane.endpoint.disabledReason) parts.push({ endpointId, lane, which: 'overdue' });
    }
    let more = false;
    for (const { lane, which } of await findFilled(db.read(), parts, clock())) {
      if (which === 'due') await this.supply(lane);
      else more = (await this.giveUp(lane.endpoint)) || more;
    }
    return more;
  }

  async stop(): Promise<void> {
    await Promise.all([...this.lanes.values()].map((lane) => lane.stop(STOP_GRACE_MS)));
    await this.record().finally(() => this.lanes.clear());
  }

  findOwed(session: Session, events: DispatchedEvent[]): Promise<string[]> {
    return findUndeliveredEventIds(
      session,
      events.map(({ id }) => id),
    );
  }

  forget(tx: Transaction, eventIds: string[]): Promise<void> {
    return deleteDeliveries(tx, eventIds);
  }

  private async followEndpoints(): Promise<void> {
    const endpoints = new Map((await findEndpoints(this.core.db.read())).map((found) => [found.id, found]));
    for (const [id, lane] of this.lanes) {
      if (endpoints.has(id)) continue;
      this.lanes.delete(id);
      void lane.stop(0);
    }
    for (const [id, endpoint] of endpoints) {
      if (!this.lanes.has(id))
        this.lanes.set(id, new Lane(this.core, endpoint, (result) => this.hear(result)));
      this.lanes.get(id)?.follow(endpoint);
    }
  }

  private async supply(lane: Lane): Promise<void> {
    const { db, clock, config } = this.core;
    const { id } = lane.endpoint;
    const leaseMs = START_WITHIN_MS + config.WEBHOOK_TIMEOUT_MS + LEASE_MARGIN_MS;
    const { deliveries, endpoint, now } = await db.transaction(async (tx) => {
      const now = clock();
      const deliveries = await lease(
        tx,
        await chooseDeliveries(tx, lane, now),
        now,
        new Date(now.getTime() + leaseMs),
      );
      // Read again, so that an event that came after an admin's change is never sent by the settings before it.
      return { deliveries, endpoint: await findEndpoint(tx, id), now };
    });
    lane.follow(endpoint);
    lane.take(deliveries, now);
  }

  private hear(result: LaneResult): void {
    if (result.outcome) this.metrics.attempts.inc({ outcome: result.outcome });
    this.results.push(result);
    this.onResult?.();
  }

  /** If this fails, the results are kept for the next step, and nothing more is leased until they are recorded. */
  private async record(): Promise<void> {
    for (const lane of this.lanes.values()) if (lane.gone) await this.disableGone(lane.endpoint);
    const results = [...this.results];
    if (results.length === 0) return;
    await this.core.db.transaction((tx) => settleDeliveries(tx, results));
    this.results.splice(0, results.length);
    this.countFailed(results.filter(({ status }) => status === DeliveryStatus.FAILED).length);
  }

  private async disableGone({ id, version }: WebhookEndpoint): Promise<void> {
    const { db, clock, log } = this.core;
    const disabled = await db.transaction(async (tx) => {
      const [endpoint] = await lockByIds(tx, WebhookEndpoint, [id]);
      if (endpoint?.version !== version) return false;
      endpoint.disabledReason ??= DisabledReason.GONE;
      endpoint.touch(stampOf(WORKER, clock));
      return true;
    });
    if (disabled) log.warn({ endpointId: id }, 'A webhook endpoint answered 410, and was disabled');
  }

  private async giveUp({ id, disabledReason }: WebhookEndpoint): Promise<boolean> {
    const { db, clock } = this.core;
    const reason = `It was never tried, because the endpoint was ${disabledReason ? 'disabled' : 'failing'}.`;
    const count = await db.transaction((tx) => failOverdue(tx, id, GIVE_UP_BATCH, clock(), reason));
    this.countFailed(count);
    return count === GIVE_UP_BATCH;
  }

  private countFailed(count: number): void {
    if (count === 0) return;
    this.metrics.failures.inc(count);
    this.core.log.warn({ count }, 'Gave up on webhook deliveries; they can be replayed');
  }
}

/**
 * The oldest deliveries go first, unless the endpoint has been failing. It may have failed because of those very
 * messages, and probing with them would keep its breaker open. So a probe is a delivery that was never tried, if
 * possible the newest, and when a probe succeeds the rest of the newest follow it.
 */
async function chooseDeliveries(tx: Transaction, lane: Lane, now: Date): Promise<string[]> {
  const { endpoint, room, isBroken, hasJustRecovered } = lane;
  if (room === 0) return [];
  const newest = isBroken || hasJustRecovered ? await findNewestUntried(tx, endpoint.id, now, room) : [];
  if (newest.length > 0) return newest;
  const untried = isBroken && (await findOldestUntried(tx, endpoint.id, now));
  return untried ? [untried] : (await lockDue(tx, endpoint.id, now, room)).sort();
}
