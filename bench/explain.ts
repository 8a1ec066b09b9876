import { setTimeout as sleep } from 'node:timers/promises';
import { createConnection, type RowDataPacket } from 'mysql2/promise';
import { HEAVY_USER, OWN_STATEMENT, userId } from './dataset';
import { judge, printTable } from './report';
import type { Target } from './target';
import { asAdmin, claimLoad, inboxLoad } from './workloads';

/** A scan of more rows than this counts as a fault. */
const SMALL_TABLE = 100;

interface PlanRow extends RowDataPacket {
  table: string | null;
  type: string | null;
  key: string | null;
  rows: string | number | null;
  Extra: string | null;
}

async function runHotRequests(target: Target): Promise<void> {
  const user = `"${userId(HEAVY_USER)}"`;
  await inboxLoad(target, { clients: 1, requests: 1 }, HEAVY_USER);
  await claimLoad(target, { clients: 64, requests: 64 });
  const [cancelled] = target.data.take(1).rewardIds;
  const soon = new Date(Date.now() + 500).toISOString();
  await asAdmin(
    target,
    `{ user(id: ${user}) {
    rewards { nodes { id } } claims { nodes { rewards { id } entries { id } } } wallet { ledger { nodes { claim { id } } } }
  } }`,
  );
  await asAdmin(
    target,
    `mutation {
    claimAllRewards(input: { userId: ${user}, idempotencyKey: "all" }) { status }
    grantRewards(input: { rewards: { userId: ${user}, type: "EVENT", amount: 1, reference: "new", expiresAt: "${soon}" } }) { status }
    cancelRewards(input: { rewardIds: ["${cancelled}"] }) { status }
    spendPoints(input: { userId: ${user}, amount: 1, idempotencyKey: "spend" }) { replayed }
  }`,
  );
  // Once the sweep has come round, every worker has polled.
  while ((await target.data.number("select count(*) from rewards where status = 'EXPIRED'")) === 0)
    await sleep(500);
}

/** EXPLAINs what the server and its workers really send, as the database's general log records it. */
export async function explainHotQueries(target: Target): Promise<void> {
  const connection = await createConnection(target.data.env.DATABASE_URL ?? '');
  await connection.query("set global log_output = 'TABLE', general_log = 1");
  await runHotRequests(target);
  await connection.query('set global general_log = 0');

  const [logged] = await connection.query<RowDataPacket[]>('select argument from mysql.general_log');
  const plans = new Map<string, (string | number)[]>();
  let scans = 0;
  for (const statement of logged.flatMap(({ argument }) => String(argument).split(';\n'))) {
    const sql = statement.replace(/^\/\*M!.*?\*\/ /, '');
    if (!/^\(?(select|update|delete) .*\bwhere\b/is.test(sql) || sql.endsWith(OWN_STATEMENT)) continue;
    const [plan] = await connection.query<PlanRow[]>(`explain ${sql}`);
    for (const { table, type, key, rows, Extra } of plan.filter(
      (row) => row.table && !row.table.startsWith('<'),
    )) {
      const statement = sql
        .replace(/'[^']*'|\b\d+\b/g, '?')
        .replace(/\?(, ?\?)+/g, '?')
        .replace(/\s+/g, ' ');
      const shape = `${statement.slice(0, 30)}… where ${statement.split(' where ')[1]?.slice(0, 70)}`;
      const sorts = Extra?.includes('filesort') ? 'sorts' : '';
      if ((type === 'ALL' || type === 'index') && Number(rows) > SMALL_TABLE) scans++;
      plans.set([shape, table, type, key].join(), [
        shape,
        table ?? '',
        type ?? '',
        key ?? '',
        Number(rows),
        sorts,
      ]);
    }
  }
  await connection.end();
  printTable(
    'Plans on 10 million rewards',
    ['Statement', 'Table', 'Access', 'Index', 'Rows', ''],
    [...plans.values()],
  );
  judge('Hot statements that scan a table', plans.size > 0 ? scans : NaN, 'at most', 0);
}
