import { randomBytes } from 'node:crypto';
import type { Actor } from '../../../domain/actor';
import type { Stamp } from '../../../entities/audited';
import { DisabledReason, WebhookEndpoint } from '../../../entities/events/endpoint.entity';
import { badInput, notFound, type Refusal, refusal } from '../../../domain/errors';
import { isId } from '../../../domain/ids';
import { add, lockByIds } from '../../../repositories/entity.repository';
import { findDelivery, findFailedIds, requeueFailed } from '../../../repositories/events/delivery.repository';
import { findEndpoints } from '../../../repositories/events/endpoint.repository';
import { type Core, stampOf } from '../../core';
import { check } from '../../input-rules';
import { eventTypesProblem, overlapProblem, urlProblem } from './endpoint-rules';
import { deadlineFrom } from './retry-schedule';

const MAX_ENDPOINTS = 100;
const REPLAY_CHUNK = 1000;

export interface EndpointReport {
  endpointId: string | null;
  userErrors: Refusal[];
}

export interface SecretReport extends EndpointReport {
  secret: string | null;
}

export interface ReplayAllReport extends EndpointReport {
  replayedCount: number;
}

export interface DeliveryReport {
  deliveryId: string | null;
  userErrors: Refusal[];
}

/** A field left out keeps its value. */
interface EndpointChange {
  id: string;
  url?: string | null;
  eventTypes?: string[] | null;
}

/** What admins do with endpoints and their failed deliveries. */
export class EndpointService {
  constructor(private readonly core: Core) {}

  create(
    actor: Actor,
    { url, eventTypes }: { url: string; eventTypes?: string[] | null },
  ): Promise<SecretReport> {
    const { db, clock, cipher } = this.core;
    check('url', urlProblem(url));
    check('eventTypes', eventTypesProblem(eventTypes));
    return db.transaction<SecretReport>(async (tx) => {
      if ((await findEndpoints(tx)).length >= MAX_ENDPOINTS) {
        const message = `There are ${MAX_ENDPOINTS} endpoints already. Delete one first.`;
        return { endpointId: null, secret: null, userErrors: [{ code: 'ENDPOINT_LIMIT', message }] };
      }
      const secret = newSecret();
      const endpoint = add(tx, new WebhookEndpoint(new URL(url).href, stampOf(actor, clock)));
      endpoint.setEventTypes(eventTypes ?? null);
      endpoint.sealedSecret = cipher.seal(secret, endpoint.id);
      return { endpointId: endpoint.id, secret, userErrors: [] };
    });
  }

  update(actor: Actor, { id, url, eventTypes }: EndpointChange): Promise<EndpointReport> {
    if (url === null) throw badInput('url', 'cannot be cleared; leave it out to keep it');
    if (url !== undefined) check('url', urlProblem(url));
    check('eventTypes', eventTypesProblem(eventTypes));
    return this.change(actor, id, (endpoint) => {
      if (url !== undefined) endpoint.url = new URL(url).href;
      if (eventTypes !== undefined) endpoint.setEventTypes(eventTypes);
    });
  }

  disable(actor: Actor, { id }: { id: string }): Promise<EndpointReport> {
    return this.change(actor, id, (endpoint) => (endpoint.disabledReason ??= DisabledReason.ADMIN));
  }

  enable(actor: Actor, { id }: { id: string }): Promise<EndpointReport> {
    return this.change(actor, id, (endpoint) => (endpoint.disabledReason = null));
  }

  delete(actor: Actor, { id }: { id: string }): Promise<EndpointReport> {
    return this.change(actor, id, (endpoint, stamp) => endpoint.erase(stamp));
  }

  async rotateSecret(
    actor: Actor,
    { id, overlapSeconds }: { id: string; overlapSeconds: number },
  ): Promise<SecretReport> {
    check('overlapSeconds', overlapProblem(overlapSeconds));
    const secret = newSecret();
    const report = await this.change(actor, id, (endpoint, { at }) => {
      const overlaps = overlapSeconds > 0;
      endpoint.sealedPreviousSecret = overlaps ? endpoint.sealedSecret : null;
      endpoint.previousSecretExpiresAt = overlaps ? new Date(at.getTime() + overlapSeconds * 1000) : null;
      endpoint.sealedSecret = this.core.cipher.seal(secret, id);
    });
    return { ...report, secret: report.endpointId && secret };
  }

  async replay(actor: Actor, { id }: { id: string }): Promise<DeliveryReport> {
    const found = isId(id) && (await findDelivery(this.core.db.read(), id));
    if (!found || !(await this.change(actor, found.endpointId)).endpointId) {
      return { deliveryId: null, userErrors: [notFound('delivery', 'id')] };
    }
    const replayed = await this.requeue([id]);
    const notFailed = refusal('DELIVERY_NOT_FAILED', 'Only a failed delivery can be replayed.', 'id');
    return { deliveryId: id, userErrors: replayed ? [] : [notFailed] };
  }

  /** In chunks that each commit, so that a day's backlog holds no lock for long. */
  async replayAll(actor: Actor, { id }: { id: string }): Promise<ReplayAllReport> {
    const report = await this.change(actor, id);
    let replayedCount = 0;
    for (let afterId = report.endpointId ? '' : undefined; afterId !== undefined;) {
      const ids = await findFailedIds(this.core.db.read(), id, afterId, REPLAY_CHUNK);
      if (ids.length > 0) replayedCount += await this.requeue(ids);
      afterId = ids.at(-1);
    }
    return { ...report, replayedCount };
  }

  private requeue(ids: string[]): Promise<number> {
    const now = this.core.clock();
    return this.core.db.transaction((tx) => requeueFailed(tx, ids, now, deadlineFrom(now)));
  }

  /** Even an empty change gives the endpoint a new version, on which every worker closes its breaker. */
  private change(
    actor: Actor,
    id: string,
    apply?: (endpoint: WebhookEndpoint, stamp: Stamp) => unknown,
  ): Promise<EndpointReport> {
    return this.core.db.transaction<EndpointReport>(async (tx) => {
      const [endpoint] = await lockByIds(tx, WebhookEndpoint, [id].filter(isId));
      if (!endpoint || endpoint.deletedAt) {
        return { endpointId: null, userErrors: [notFound('endpoint', 'id')] };
      }
      const stamp = stampOf(actor, this.core.clock);
      apply?.(endpoint, stamp);
      endpoint.touch(stamp);
      return { endpointId: endpoint.id, userErrors: [] };
    });
  }
}

function newSecret(): string {
  return `whsec_${randomBytes(32).toString('base64')}`;
}
