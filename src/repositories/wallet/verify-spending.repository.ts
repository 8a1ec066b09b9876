import { type Check, USERS } from './verify-check';

const ORDERS_AND_ITEMS = 'orders o left join order_items i on i.order_id = o.id';

// The joins are outer ones, so that the users' own rows drive each query, and so that a missing row shows too.
const entryChecks: Check[] = [
  {
    sql: `select id, user_id, kind, amount, source_entry_id from ledger_entries
          where ${USERS} and not case kind
            when 'CLAIM' then amount > 0 and source_entry_id is null
            when 'SPEND' then amount < 0 and source_entry_id is null
            when 'REFUND' then amount > 0
            when 'TRANSFER' then amount > 0 or (amount < 0 and source_entry_id is null)
            when 'ADJUSTMENT' then amount <> 0 and source_entry_id is null
            when 'EXPIRY' then amount < 0 and source_entry_id is null
            when 'REVERSAL' then amount < 0 and source_entry_id is null
            else false end`,
    describe: (row) =>
      `Entry ${row.id} of user ${row.user_id} has the kind ${row.kind}, which does not fit its amount ${row.amount} and its source ${row.source_entry_id}.`,
  },
  {
    sql: `select r.id, r.user_id from ledger_entries r left join ledger_entries s on s.id = r.source_entry_id
          where r.${USERS} and r.kind = 'REFUND'
            and (s.id is null or s.kind <> 'SPEND' or s.user_id <> r.user_id or s.currency <> r.currency)`,
    describe: (row) => `Refund ${row.id} of user ${row.user_id} returns no spend of the same wallet.`,
  },
  {
    sql: `select id, user_id, spent, refunded from (
            select s.id, s.user_id, -s.amount as spent,
              (select sum(r.amount) from ledger_entries r where r.source_entry_id = s.id) as refunded
            from ledger_entries s where s.${USERS} and s.kind = 'SPEND'
          ) spends where refunded > spent`,
    describe: (row) =>
      `Spend ${row.id} of user ${row.user_id} took ${row.spent}, but ${row.refunded} has been refunded.`,
  },
  {
    sql: `select d.id, d.user_id, -d.amount as sent, count(c.id) as credits, coalesce(sum(c.amount), 0) as received
          from ledger_entries d left join ledger_entries c on c.source_entry_id = d.id
          where d.${USERS} and d.kind = 'TRANSFER' and d.amount < 0
          group by d.id, d.user_id, d.amount
          having count(c.id) <> 1 or sum(c.amount + d.amount) <> 0 or min(c.kind) <> 'TRANSFER'`,
    describe: (row) =>
      `Transfer ${row.id} of user ${row.user_id} sent ${row.sent} and needs one TRANSFER credit of as much, ` +
      `but has ${row.credits} worth ${row.received}.`,
  },
  {
    sql: `select c.id, c.user_id from ledger_entries c left join ledger_entries d on d.id = c.source_entry_id
          where c.${USERS} and c.kind = 'TRANSFER' and c.amount > 0
            and (d.id is null or d.kind <> 'TRANSFER' or d.amount >= 0 or d.user_id = c.user_id or d.currency <> c.currency)`,
    describe: (row) =>
      `Transfer ${row.id} to user ${row.user_id} has no debit from another user in the same currency.`,
  },
];

const orderChecks: Check[] = [
  {
    sql: `select o.id, o.user_id from ${ORDERS_AND_ITEMS} where o.${USERS} and i.id is null`,
    describe: (row) => `Order ${row.id} of user ${row.user_id} has no items.`,
  },
  {
    sql: `select o.id, o.user_id, i.currency, sum(i.price * i.quantity) as cost, coalesce(-min(s.amount), 0) as paid
          from ${ORDERS_AND_ITEMS} left join ledger_entries s
            on s.id = i.spend_entry_id and s.kind = 'SPEND' and s.user_id = o.user_id and s.currency = i.currency
          where o.${USERS}
          group by o.id, o.user_id, i.currency, i.spend_entry_id
          having sum(i.price * i.quantity) <> coalesce(-min(s.amount), 0)`,
    describe: (row) =>
      `Order ${row.id} of user ${row.user_id} has items worth ${row.cost} ${row.currency}, but the user paid ${row.paid} for them.`,
  },
  {
    sql: `select o.user_id, i.spend_entry_id, count(distinct o.id) as paid_for from ${ORDERS_AND_ITEMS}
          where o.${USERS} group by o.user_id, i.spend_entry_id having count(distinct i.order_id) > 1`,
    describe: (row) => `Spend ${row.spend_entry_id} of user ${row.user_id} pays for ${row.paid_for} orders.`,
  },
  {
    sql: `select p.id, p.user_id, p.status, p.spend_entry_id, count(r.id) as refunds, coalesce(sum(r.amount), 0) as refunded, p.cost
          from (
            select o.id, o.user_id, o.status, i.spend_entry_id, sum(i.price * i.quantity) as cost
            from ${ORDERS_AND_ITEMS} where o.${USERS} group by o.id, o.user_id, o.status, i.spend_entry_id
          ) p left join ledger_entries r on r.source_entry_id = p.spend_entry_id
          group by p.id, p.user_id, p.status, p.spend_entry_id, p.cost
          having count(r.id) <> (p.status = 'CANCELLED') or sum(r.amount) <> p.cost`,
    describe: (row) =>
      `Order ${row.id} of user ${row.user_id} is ${row.status}, but its spend of ${row.cost} has ${row.refunds} refunds worth ${row.refunded}.`,
  },
];

export const spendingChecks: Check[] = [...entryChecks, ...orderChecks];
