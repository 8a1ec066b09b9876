import { createServer } from 'node:http';
import { createPool, escape, type Pool, type RowDataPacket } from 'mysql2/promise';
import type { Config } from '../../src/config/config';
import type { TokenVerifier } from '../../src/http/tokens';
import { Batcher } from '../../src/runtime/batcher';
import { groupBy } from '../../src/runtime/group-by';

const PAGE = 20;
const PENDING = "status = 'PENDING' and (expires_at is null or expires_at > utc_timestamp(3))";
const AVAILABLE = '(available_at is null or available_at <= utc_timestamp(3))';

/** The floor for an inbox page: no GraphQL, Fastify, ORM or log, and only the columns that the answer needs. */
export function serveReadFloor(config: Config, tokens: TokenVerifier): void {
  const pool = createPool({ ...config.DATABASE_URL, timezone: 'Z', dateStrings: true, trace: false });
  const batcher = new Batcher<string, object>({
    run: (userIds) => readInboxes(pool, userIds),
    capacity: 100,
    concurrency: 2,
    maxWaiting: 20_000,
    maxWaitMs: 10_000,
  });
  createServer((request, response) => {
    request.resume();
    void tokens
      .verify(request.headers.authorization ?? '')
      .then(({ actor }) => batcher.submit(actor.id, actor.id))
      .catch((error: Error) => ({ errors: [error.message.slice(0, 200)] }))
      .then((body) => response.setHeader('content-type', 'application/json').end(JSON.stringify(body)));
  }).listen(config.PORT, config.HOST);
}

async function readInboxes(pool: Pool, userIds: string[]): Promise<object[]> {
  const byUser = async (sql: string): Promise<Map<unknown, RowDataPacket[]>> =>
    groupBy((await pool.query<RowDataPacket[]>(sql))[0], (row): unknown => row.user_id);
  const ids = escape(userIds);
  const pageOf = (id: string): string =>
    `(select user_id, id, title, amount, ${AVAILABLE} as claimable, expires_at from rewards force index (rewards_user_status)
      where user_id = ${escape(id)} and ${PENDING} order by id desc limit ${PAGE + 1})`;
  const [balances, badges, pages] = await Promise.all([
    byUser(`select u.id as user_id, u.deleted_at, w.balance from users u
      left join wallets w on w.user_id = u.id and w.currency = 'POINTS' where u.id in (${ids})`),
    byUser(`select user_id, count(*) as count from rewards force index (rewards_user_status)
      where user_id in (${ids}) and ${PENDING} and ${AVAILABLE} group by user_id`),
    byUser(userIds.map(pageOf).join(' union all ')),
  ]);
  return userIds.map((userId) => {
    const rows = pages.get(userId) ?? [];
    const nodes = rows.slice(0, PAGE).map((row) => ({
      id: String(row.id),
      title: String(row.title),
      amount: Number(row.amount),
      claimable: row.claimable === 1,
      expiresAt: row.expires_at === null ? null : `${String(row.expires_at).replace(' ', 'T')}Z`,
    }));
    const viewer = {
      claimableCount: Number(badges.get(userId)?.[0]?.count ?? 0),
      wallet: { balance: Number(balances.get(userId)?.[0]?.balance ?? 0) },
      rewards: { nodes, pageInfo: { hasNextPage: rows.length > PAGE, endCursor: nodes.at(-1)?.id } },
    };
    return { data: { viewer } };
  });
}
