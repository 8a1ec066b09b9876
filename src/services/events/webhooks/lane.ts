import { DeliveryStatus } from '../../../entities/events/delivery.entity';
import type { WebhookEndpoint } from '../../../entities/events/endpoint.entity';
import type { LeasedDelivery, Settlement } from '../../../repositories/events/queue.repository';
import type { Core } from '../../core';
import { Breaker } from './breaker';
import { signedMessage } from './message';
import { backOffMs, retryAfterMs } from './retry-schedule';
import { type Reply, Sender } from './sender';

const CONCURRENCY = 32;
const MAX_LEASED = 300;

/** A delivery that has not been started this long after it was leased is handed back. */
export const START_WITHIN_MS = 3000;

/** These refuse one message, and show that the endpoint itself is alive. */
const ABOUT_THE_MESSAGE = new Set<number | null>([400, 409, 413, 422]);

export interface LaneResult extends Settlement {
  outcome?: Reply['outcome'];
}

/**
 * Sends one endpoint's leased deliveries, with its own connections and breaker. A lane shares nothing with another
 * and never touches the database, so an endpoint that hangs holds up only its own.
 */
export class Lane {
  /** It answered 410, and is yet to be disabled. */
  gone = false;
  /** Its breaker has closed, and it has been given nothing since. */
  hasJustRecovered = false;
  private breaker = new Breaker();
  private sender: Sender;
  private readonly waiting: { delivery: LeasedDelivery; leasedAt: Date }[] = [];
  private readonly sending = new Set<Promise<void>>();
  private stopping = false;

  constructor(
    private readonly core: Core,
    public endpoint: WebhookEndpoint,
    /** Is told once of every delivery that the lane was given. */
    private readonly report: (result: LaneResult) => void,
  ) {
    this.sender = new Sender(endpoint.url, core.config);
  }

  /** A changed endpoint starts afresh, as its admin has probably mended something. */
  follow(endpoint: WebhookEndpoint): void {
    if (endpoint.version !== this.endpoint.version) {
      this.breaker = new Breaker();
      this.gone = false;
    }
    if (endpoint.url !== this.sender.url) {
      this.sender.destroy();
      this.sender = new Sender(endpoint.url, this.core.config);
    }
    this.endpoint = endpoint;
  }

  get isBroken(): boolean {
    return this.breaker.stateAt(this.core.clock()) !== 'closed';
  }

  /** How many more deliveries to lease for it now. */
  get room(): number {
    if (!this.mayStart()) return 0;
    if (this.isBroken) return 1;
    return this.waiting.length > MAX_LEASED / 2 ? 0 : MAX_LEASED - this.waiting.length;
  }

  take(deliveries: LeasedDelivery[], leasedAt: Date): void {
    this.hasJustRecovered = false;
    this.waiting.push(...deliveries.map((delivery) => ({ delivery, leasedAt })));
    this.advance();
  }

  /** Requests that outlast `graceMs` are broken off. They are handed back, like those that never began. */
  async stop(graceMs: number): Promise<void> {
    this.stopping = true;
    this.advance();
    const timer = setTimeout(() => this.sender.destroy(), graceMs);
    await Promise.all(this.sending);
    clearTimeout(timer);
    this.sender.destroy();
  }

  private mayStart(): boolean {
    if (this.stopping || this.gone || this.endpoint.disabledReason || this.endpoint.deletedAt) return false;
    const state = this.breaker.stateAt(this.core.clock());
    return state === 'closed' || (state === 'half-open' && this.sending.size === 0);
  }

  private advance(): void {
    for (let next = this.waiting[0]; next; next = this.waiting[0]) {
      const { delivery, leasedAt } = next;
      const starts = this.mayStart() && this.core.clock().getTime() - leasedAt.getTime() <= START_WITHIN_MS;
      if (starts && this.sending.size >= CONCURRENCY) return;
      this.waiting.shift();
      if (starts) this.start(delivery);
      else this.handBack(delivery);
    }
  }

  private start(delivery: LeasedDelivery): void {
    const { endpoint, sender } = this;
    const sent = this.send(delivery).then((reply) => {
      const brokenOff = reply.outcome === 'unreachable' && sender.isDestroyed;
      if (brokenOff) this.handBack(delivery);
      else this.settle(delivery, reply, endpoint.version);
      this.sending.delete(sent);
      this.advance();
    });
    this.sending.add(sent);
  }

  private async send({ event }: LeasedDelivery): Promise<Reply> {
    const { cipher, clock, log } = this.core;
    const { endpoint } = this;
    const now = clock();
    try {
      const secrets = endpoint.sealedSecretsAt(now).map((sealed) => cipher.open(sealed, endpoint.id));
      return await this.sender.post(signedMessage(event, secrets, now));
    } catch (error) {
      log.error({ err: error, endpointId: endpoint.id }, "A webhook endpoint's secret cannot be decrypted");
      return {
        outcome: 'blocked',
        statusCode: null,
        error: 'Its secret cannot be decrypted with ENCRYPTION_KEY.',
      };
    }
  }

  /** It goes back to the front of the queue. */
  private handBack(delivery: LeasedDelivery): void {
    this.report({ delivery, status: DeliveryStatus.PENDING, dueAt: delivery.event.createdAt });
  }

  private settle(delivery: LeasedDelivery, reply: Reply, endpointVersion: number): void {
    const { outcome, statusCode, error } = reply;
    const at = this.core.clock();
    const askedMs = retryAfterMs(reply.retryAfter, at);
    // What an endpoint answered before it was changed says nothing of it now.
    if (endpointVersion === this.endpoint.version) this.learn(reply, askedMs, at);

    const result = { delivery, outcome, attempt: { at, statusCode, error }, dueAt: null };
    if (outcome === 'delivered') return this.report({ ...result, status: DeliveryStatus.DELIVERED });
    if (at >= delivery.deadline) return this.report({ ...result, status: DeliveryStatus.FAILED });
    const dueAt = new Date(at.getTime() + Math.max(askedMs, backOffMs(delivery.attempts + 1)));
    this.report({ ...result, status: DeliveryStatus.PENDING, dueAt });
  }

  private learn({ outcome, statusCode, error }: Reply, askedMs: number, now: Date): void {
    const { log } = this.core;
    const fields = { endpointId: this.endpoint.id };
    const wasBroken = this.isBroken;
    if (outcome === 'delivered' || ABOUT_THE_MESSAGE.has(statusCode)) this.breaker.succeed();
    else this.breaker.fail(now);
    if (statusCode === 429 || statusCode === 503) this.breaker.hold(now, askedMs);
    if (statusCode === 410) this.gone = true;
    if (this.isBroken && !wasBroken)
      log.warn({ ...fields, reason: error }, "A webhook endpoint's breaker opened");
    if (wasBroken && !this.isBroken) {
      this.hasJustRecovered = true;
      log.info(fields, "A webhook endpoint's breaker closed");
    }
  }
}
