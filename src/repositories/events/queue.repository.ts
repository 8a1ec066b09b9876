import { VersionConflict } from '../../db/failures';
import type { Session, Transaction } from '../../db/session';
import { DeliveryStatus, WebhookDelivery } from '../../entities/events/delivery.entity';
import { groupBy } from '../../runtime/group-by';
import { newId } from '../../domain/ids';
import { type Condition, condition } from '../condition';
import { findEvents, type WholeEvent } from './event.repository';
import { selectUnion } from '../listing';

/** A delivery that this process alone may send, until its lease ends. */
export interface LeasedDelivery {
  id: string;
  leaseId: string;
  attempts: number;
  deadline: Date;
  event: WholeEvent;
}

/** What becomes of a leased delivery. */
export interface Settlement {
  delivery: Pick<LeasedDelivery, 'id' | 'leaseId'>;
  status: DeliveryStatus;
  /** Null unless it stays pending. */
  dueAt: Date | null;
  /** Absent if it is handed back untried. */
  attempt?: { at: Date; statusCode: number | null; error: string | null };
}

/** Of one endpoint's pending deliveries: those that may be sent, or those of them that are past their deadline. */
export interface QueuePart {
  endpointId: string;
  which: 'due' | 'overdue';
}

export async function insertDeliveries(
  { em }: Transaction,
  pairs: { eventId: string; endpointId: string }[],
  now: Date,
  deadline: Date,
): Promise<void> {
  const fresh = { status: DeliveryStatus.PENDING, attempts: 0, dueAt: now, deadline, createdAt: now };
  await em.insertMany(
    WebhookDelivery,
    pairs.map((pair) => ({ id: newId(), ...pair, ...fresh })),
  );
}

function headOf({ dialect }: Session, { endpointId, which }: QueuePart, now: Date, limit: number): Condition {
  const [index, column] = which === 'due' ? ['due', 'due_at'] : ['deadline', 'deadline'];
  return condition(
    `from webhook_deliveries ${dialect.useIndex(`webhook_deliveries_${index}`)}
     where endpoint_id = ? and ${column} <= ? and due_at <= ? order by ${column} limit ${limit}`,
    endpointId,
    now,
    now,
  );
}

/** The parts that are not empty. It reads one index entry for each, and takes no lock. */
export async function findFilled<Part extends QueuePart>(
  session: Session,
  parts: Part[],
  now: Date,
): Promise<Part[]> {
  const selects = parts.map((part, index) => {
    const { sql, params } = headOf(session, part, now, 1);
    return { sql: `select ${index} as part ${sql}`, params };
  });
  const filled = new Set((await selectUnion<{ part: number }>(session, selects)).map((row) => row.part));
  return parts.filter((_part, index) => filled.has(index));
}

/** Locks the first deliveries of a part that no other worker holds. */
async function lockHead(tx: Transaction, part: QueuePart, now: Date, limit: number): Promise<string[]> {
  const { sql, params } = headOf(tx, part, now, limit);
  const rows = await tx.select<{ id: string }>(`select id ${sql} ${tx.dialect.forUpdateSkipLocked}`, params);
  return rows.map((row) => row.id);
}

export function lockDue(tx: Transaction, endpointId: string, now: Date, limit: number): Promise<string[]> {
  return lockHead(tx, { endpointId, which: 'due' }, now, limit);
}

/** Those of an endpoint's `limit` newest pending deliveries that are due and were never tried, newest first. */
export async function findNewestUntried(
  { em, dialect }: Session,
  endpointId: string,
  now: Date,
  limit: number,
): Promise<string[]> {
  const newest = await em.find(
    WebhookDelivery,
    { endpointId, status: DeliveryStatus.PENDING },
    {
      fields: ['attempts', 'dueAt'],
      orderBy: { id: 'desc' },
      limit,
      indexHint: dialect.useIndex('webhook_deliveries_status'),
    },
  );
  return newest.filter(({ attempts, dueAt }) => attempts === 0 && dueAt && dueAt <= now).map(({ id }) => id);
}

export async function findOldestUntried(
  { em, dialect }: Session,
  endpointId: string,
  now: Date,
): Promise<string | undefined> {
  const oldest = await em.findOne(
    WebhookDelivery,
    { endpointId, dueAt: { $lte: now }, attempts: 0 },
    { fields: ['id'], orderBy: { dueAt: 'asc' }, indexHint: dialect.useIndex('webhook_deliveries_due') },
  );
  return oldest?.id;
}

/** If another worker has taken one of the deliveries since they were read, the transaction starts again. */
async function changeDue(tx: Transaction, ids: string[], now: Date, change: Condition): Promise<void> {
  if (ids.length === 0) return;
  const matched = await update(tx, change, condition('id in (?) and due_at <= ?', ids, now));
  if (matched !== ids.length) throw new VersionConflict();
}

/** Returns them in the order of `ids`. */
export async function lease(
  tx: Transaction,
  ids: string[],
  now: Date,
  until: Date,
): Promise<LeasedDelivery[]> {
  if (ids.length === 0) return [];
  const leaseId = newId();
  await changeDue(tx, ids, now, condition('lease_id = ?, due_at = ?', leaseId, until));
  const rows = await tx.em
    .createQueryBuilder(WebhookDelivery)
    .select(['id', 'eventId', 'attempts', 'deadline'])
    .where({ id: { $in: ids } })
    .execute<(Pick<WebhookDelivery, 'id' | 'eventId' | 'attempts'> & { deadline: Date })[]>();
  const events = await findEvents(
    tx,
    rows.map(({ eventId }) => eventId),
  );
  const leased = new Map(
    rows.map(({ eventId, ...row }) => [
      row.id,
      { ...row, leaseId, event: events.get(eventId) as WholeEvent },
    ]),
  );
  return ids.map((id) => leased.get(id) as LeasedDelivery);
}

/** Fails deliveries past their deadline without trying them, and returns how many. One that was tried keeps its error. */
export async function failOverdue(
  tx: Transaction,
  endpointId: string,
  limit: number,
  now: Date,
  reason: string,
): Promise<number> {
  const change = condition(
    "status = 'FAILED', due_at = null, deadline = null, lease_id = null, last_error = coalesce(last_error, ?)",
    reason,
  );
  const ids = await lockHead(tx, { endpointId, which: 'overdue' }, now, limit);
  await changeDue(tx, ids, now, change);
  return ids.length;
}

/** One statement for all that ended alike. A delivery that another worker has leased since is left to that worker. */
export async function settleDeliveries(tx: Transaction, settlements: Settlement[]): Promise<void> {
  const alike = groupBy(settlements, ({ delivery, status, attempt }) =>
    [delivery.leaseId, status, attempt?.statusCode, attempt?.error].join(),
  );
  for (const group of alike.values()) {
    const { delivery, status, attempt } = group.at(-1) as Settlement;
    const changes = [
      condition('status = ?, lease_id = null', status),
      status === DeliveryStatus.PENDING
        ? condition(
            `due_at = case id ${'when ? then ? '.repeat(group.length)}end`,
            ...group.flatMap((settlement) => [settlement.delivery.id, settlement.dueAt]),
          )
        : condition('due_at = null, deadline = null'),
    ];
    if (attempt) {
      const sql = 'attempts = attempts + 1, last_attempt_at = ?, last_status_code = ?, last_error = ?';
      changes.push(condition(sql, attempt.at, attempt.statusCode, attempt.error));
    }
    const ids = group.map((settlement) => settlement.delivery.id);
    await update(
      tx,
      condition(changes.map(({ sql }) => sql).join(), ...changes.flatMap(({ params }) => params)),
      condition('id in (?) and lease_id = ?', ids, delivery.leaseId),
    );
  }
}

function update(tx: Transaction, change: Condition, where: Condition): Promise<number> {
  return tx.execute(
    `update webhook_deliveries ${tx.dialect.usePrimaryKey('webhook_deliveries')} set ${change.sql} where ${where.sql}`,
    [...change.params, ...where.params],
  );
}
