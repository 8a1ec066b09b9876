import { VersionConflict } from '../../db/failures';
import type { Session, Transaction } from '../../db/session';
import { DeliveryStatus } from '../../entities/events/delivery.entity';
import { groupBy } from '../../runtime/group-by';
import { newId } from '../../domain/ids';
import { type Condition, condition } from '../condition';
import type { EventHead } from './event.repository';
import { selectUnion } from '../listing';

/** A delivery that this process alone may send, until its lease ends. */
export interface LeasedDelivery {
  id: string;
  leaseId: string;
  attempts: number;
  deadline: Date;
  event: EventHead & { payload: string };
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

type Time = string | number;

export function insertDeliveries(
  tx: Transaction,
  pairs: { eventId: string; endpointId: string }[],
  now: Date,
  deadline: Date,
): Promise<void> {
  return tx.insert(
    'webhook_deliveries',
    pairs.map(({ eventId, endpointId }) => ({
      id: newId(),
      endpoint_id: endpointId,
      event_id: eventId,
      status: DeliveryStatus.PENDING,
      attempts: 0,
      due_at: now,
      deadline,
      created_at: now,
    })),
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

/** Changes the first deliveries of a part that no other worker holds, and returns their ids. */
async function changeHead(
  tx: Transaction,
  part: QueuePart,
  now: Date,
  limit: number,
  change: Condition,
): Promise<string[]> {
  const { sql, params } = headOf(tx, part, now, limit);
  const rows = await tx.select<{ id: string }>(`select id ${sql} ${tx.dialect.forUpdateSkipLocked}`, params);
  const ids = rows.map((row) => row.id);
  if (ids.length === 0) return ids;
  const matched = await update(tx, change, condition('id in (?) and due_at <= ?', ids, now));
  if (matched !== ids.length) throw new VersionConflict();
  return ids;
}

export async function leaseDue(
  tx: Transaction,
  endpointId: string,
  limit: number,
  now: Date,
  until: Date,
): Promise<LeasedDelivery[]> {
  const leaseId = newId();
  const lease = condition('lease_id = ?, due_at = ?', leaseId, until);
  const ids = await changeHead(tx, { endpointId, which: 'due' }, now, limit, lease);
  if (ids.length === 0) return [];
  const { dialect } = tx;
  const rows = await tx.select<
    Record<'id' | 'event_id' | 'type' | 'payload', string> & {
      attempts: number;
      deadline: Time;
      created_at: Time;
    }
  >(
    `select d.id, d.attempts, d.deadline, d.event_id, e.type, e.payload, e.created_at
     from webhook_deliveries d ${dialect.usePrimaryKey('webhook_deliveries')} join events e on e.id = d.event_id
     where d.id in (?) order by d.id`,
    [ids],
  );
  return rows.map(({ id, attempts, deadline, event_id, type, payload, created_at }) => ({
    id,
    leaseId,
    attempts,
    deadline: dialect.toDate(deadline),
    event: { id: event_id, type, payload, createdAt: dialect.toDate(created_at) },
  }));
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
  return (await changeHead(tx, { endpointId, which: 'overdue' }, now, limit, change)).length;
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
