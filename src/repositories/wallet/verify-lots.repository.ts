import { type Check, USERS } from './verify-check';

// The outer joins make the users' own rows drive each query.
const ENTRIES_AND_LOTS = 'ledger_entries e left join ledger_entry_lots m on m.entry_id = e.id';
const HOLDS_AND_PINS = 'holds h left join hold_lots p on p.hold_id = h.id';

/** Each entry that has a source, with what it moved in each lot and what its source did. */
const MOVES_AND_SOURCES = `${ENTRIES_AND_LOTS}
  left join ledger_entry_lots s on s.entry_id = e.source_entry_id and s.expires_at = m.expires_at`;

export const lotChecks: Check[] = [
  {
    // A lot whose date has passed has no row, and then only its pinned points may be left.
    sql: `select user_id, currency, expires_at as lot, sum(free) as found, sum(moved) - sum(pinned) as expected,
            sum(held) as found_held, sum(pinned) as expected_held from (
            select user_id, currency, expires_at, 1 as has_row, amount - held as free, held, 0 as moved, 0 as pinned
            from point_lots where ${USERS}
            union all
            select e.user_id, e.currency, m.expires_at, 0, 0, 0, m.amount, 0 from ${ENTRIES_AND_LOTS} where e.${USERS}
            union all
            select h.user_id, h.currency, p.expires_at, 0, 0, 0, 0, p.amount from ${HOLDS_AND_PINS}
            where h.${USERS} and h.status = 'ACTIVE'
          ) sides group by user_id, currency, expires_at
          having sum(free) <> sum(moved) - sum(pinned) or sum(free) < 0 or sum(held) <> sum(pinned) * sum(has_row)`,
    describe: (row) =>
      `User ${row.user_id} has ${row.found} ${row.currency} free and ${row.found_held} held in the lot of ${row.lot}, ` +
      `but the ledger and the holds lead to ${row.expected} and ${row.expected_held}.`,
  },
  {
    sql: `select user_id, currency, sum(in_lots) as found, sum(free) as expected from (
            select user_id, currency, in_lots, 0 as free from wallets where ${USERS}
            union all
            select user_id, currency, 0, amount - held from point_lots where ${USERS}
          ) sides group by user_id, currency having sum(in_lots) <> sum(free)`,
    describe: (row) =>
      `The wallet of user ${row.user_id} counts ${row.found} ${row.currency} free in lots, but its lots have ${row.expected}.`,
  },
  {
    sql: `select d.user_id, d.currency, min(d.expires_at) as lot from (
            select user_id, currency, expires_at from point_lots where ${USERS}
            union all
            select user_id, currency, expires_at from holds where ${USERS} and status = 'ACTIVE'
          ) d left join wallets w on w.user_id = d.user_id and w.currency = d.currency
          where w.due_at is null or w.due_at > d.expires_at group by d.user_id, d.currency`,
    describe: (row) =>
      `The ${row.currency} wallet of user ${row.user_id} would miss the lot or hold that ends at ${row.lot}.`,
  },
  {
    sql: `select e.id, e.user_id, e.kind, e.amount, coalesce(sum(m.amount), 0) as moved from ${ENTRIES_AND_LOTS}
          where e.${USERS} and (m.entry_id is not null or e.kind = 'EXPIRY')
          group by e.id, e.user_id, e.kind, e.amount
          having abs(sum(m.amount)) > abs(e.amount) or max((m.amount > 0) <> (e.amount > 0)) = 1
            or (e.kind = 'EXPIRY' and (coalesce(sum(m.amount), 0) <> e.amount or max(m.expires_at > e.created_at) = 1))`,
    describe: (row) =>
      `Entry ${row.id} of user ${row.user_id} is a ${row.kind} of ${row.amount}, which does not fit the ${row.moved} that it moved in lots, or their dates.`,
  },
  {
    sql: `select e.user_id, e.source_entry_id, m.expires_at as lot, sum(m.amount) as credited, coalesce(-min(s.amount), 0) as taken
          from ${MOVES_AND_SOURCES} where e.${USERS} and e.source_entry_id is not null
          group by e.user_id, e.source_entry_id, m.expires_at having sum(m.amount) > coalesce(-min(s.amount), 0)`,
    describe: (row) =>
      `Entry ${row.source_entry_id} took ${row.taken} from the lot of ${row.lot}, but user ${row.user_id} got ${row.credited} of it there.`,
  },
  {
    sql: `select e.id, e.user_id, m.expires_at as lot
          from ledger_entries e left join ledger_entry_lots m on m.entry_id = e.source_entry_id
            left join ledger_entry_lots own on own.entry_id = e.id and own.expires_at = m.expires_at
          where e.${USERS} and e.kind = 'TRANSFER' and e.amount > 0 and coalesce(own.amount, 0) < -m.amount`,
    describe: (row) =>
      `Transfer ${row.id} to user ${row.user_id} dropped the date of points that lapse at ${row.lot}.`,
  },
  {
    sql: `select user_id, claim_id, currency, expires_at as lot, sum(claimed) as due, sum(credited) as paid from (
            select user_id, claim_id, currency, points_expire_at as expires_at, amount as claimed, 0 as credited
            from rewards where ${USERS} and status = 'CLAIMED' and points_expire_at is not null
            union all
            select e.user_id, e.claim_id, e.currency, m.expires_at, 0, m.amount from ${ENTRIES_AND_LOTS}
            where e.${USERS} and e.kind = 'CLAIM' and m.entry_id is not null
          ) sides group by user_id, claim_id, currency, expires_at having sum(credited) not in (0, sum(claimed))`,
    // A claim that put nothing in the lot passes, because a version 1 server credits no lots. Such points never lapse,
    // and the books still balance.
    describe: (row) =>
      `Claim ${row.claim_id} of user ${row.user_id} has rewards worth ${row.due} ${row.currency} that lapse at ${row.lot}, but put ${row.paid} in that lot.`,
  },
];

export const holdChecks: Check[] = [
  {
    sql: `select user_id, currency, sum(held) as found, sum(reserved) as expected from (
            select user_id, currency, held, 0 as reserved from wallets where ${USERS}
            union all
            select user_id, currency, 0, amount from holds where ${USERS} and status = 'ACTIVE'
          ) sides group by user_id, currency having sum(held) <> sum(reserved)`,
    describe: (row) =>
      `User ${row.user_id} has ${row.found} ${row.currency} held, but the active holds reserve ${row.expected}.`,
  },
  {
    sql: `select h.id, h.user_id, h.amount, sum(p.amount) as pinned from ${HOLDS_AND_PINS}
          where h.${USERS} group by h.id, h.user_id, h.amount having sum(p.amount) > h.amount or min(p.amount) <= 0`,
    describe: (row) =>
      `Hold ${row.id} of user ${row.user_id} is of ${row.amount}, but pins ${row.pinned} in lots.`,
  },
  {
    sql: `select h.id, h.user_id, h.status, h.entry_id from holds h left join ledger_entries e
            on e.id = h.entry_id and e.kind = 'SPEND' and e.user_id = h.user_id and e.currency = h.currency and -e.amount <= h.amount
          where h.${USERS} and not case when h.status = 'CAPTURED' then e.id is not null
            else h.status in ('ACTIVE', 'RELEASED', 'EXPIRED') and h.entry_id is null end`,
    describe: (row) =>
      `Hold ${row.id} of user ${row.user_id} is ${row.status}, which does not fit its entry ${row.entry_id}.`,
  },
];

export const reversalChecks: Check[] = [
  {
    sql: `select user_id, reward_id, currency, sum(recorded) as expected, sum(taken) as found from (
            select user_id, id as reward_id, currency, reversed_amount - reversed_by_lapse as recorded, 0 as taken
            from rewards where ${USERS} and reversed_amount <> reversed_by_lapse
            union all
            select user_id, reward_id, currency, 0, -amount from ledger_entries
            where ${USERS} and (kind = 'REVERSAL' or reward_id is not null)
          ) sides group by user_id, reward_id, currency having sum(recorded) <> sum(taken)`,
    describe: (row) =>
      `Reward ${row.reward_id} of user ${row.user_id} records ${row.expected} ${row.currency} as recovered, but its reversals took ${row.found}.`,
  },
  {
    sql: `select id, user_id, status, amount, reversed_amount from rewards
          where ${USERS} and (reversed_amount > case when status = 'CLAIMED' then amount else 0 end or reversed_by_lapse < 0)`,
    describe: (row) =>
      `Reward ${row.id} of user ${row.user_id} is ${row.status} and worth ${row.amount}, but ${row.reversed_amount} has been taken back.`,
  },
  {
    sql: `select user_id, currency, expires_at as lot, sum(counted) as found, sum(lapsed) as at_most from (
            select user_id, currency, points_expire_at as expires_at, reversed_by_lapse as counted, 0 as lapsed
            from rewards where ${USERS} and reversed_by_lapse > 0
            union all
            select e.user_id, e.currency, m.expires_at, 0, -m.amount from ${ENTRIES_AND_LOTS}
            where e.${USERS} and e.kind = 'EXPIRY' and m.entry_id is not null
          ) sides group by user_id, currency, expires_at having sum(counted) > sum(lapsed)`,
    describe: (row) =>
      `Reversals count ${row.found} ${row.currency} of user ${row.user_id} as lapsed at ${row.lot}, but only ${row.at_most} did.`,
  },
];
