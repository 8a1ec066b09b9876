import { createServer, type IncomingMessage } from 'node:http';
import type { EntityManager } from '@mikro-orm/mysql';
import { createPool, escape, format, type Pool } from 'mysql2/promise';
import { Batcher } from '../../src/runtime/batcher';
import type { Config } from '../../src/config/config';
import { loadConfig } from '../../src/config/config';
import { mysqlDialect } from '../../src/db/mysql';
import { Transaction } from '../../src/db/session';
import type { TokenVerifier } from '../../src/http/tokens';
import { BatchPolicy } from '../../src/services/partial-success';
import { type ClaimRequest, type ClaimResult, runClaims } from '../../src/services/claims/claim-transaction';
import { CLAIM_BATCHING } from '../../src/services/claims/claim.service';
import { keyedRequest } from '../../src/services/idempotency';

const CORE = { config: loadConfig({}), clock: () => new Date() };

/**
 * (c) The floor: no GraphQL, Fastify, ORM, Knex, log or worker. It calls the product's own code to compose the
 * statements and to batch them, so that the SQL cannot drift from the product's.
 */
export function serveFloor(config: Config, tokens: TokenVerifier): void {
  const pool = createPool({
    ...config.DATABASE_URL,
    timezone: 'Z',
    dateStrings: true,
    trace: false,
    multipleStatements: true,
  });
  pool.pool.on('connection', (connection) =>
    connection.query('set session transaction isolation level read committed'),
  );
  const batcher = new Batcher<ClaimRequest, ClaimResult | undefined>({
    ...CLAIM_BATCHING,
    run: (requests) => runBatch(pool, requests),
  });

  async function answer(request: IncomingMessage): Promise<object> {
    const { actor } = await tokens.verify(request.headers.authorization ?? '');
    const { rewardIds, idempotencyKey } = await readInput(request);
    const policy = BatchPolicy.PARTIAL;
    const key = keyedRequest(actor.id, idempotencyKey, ['claimRewards', rewardIds, policy]);
    const result = await batcher.submit(actor.id, { actor, userId: actor.id, rewardIds, policy, key });
    if (!result || result instanceof Error) throw new Error('The claim was not settled.');
    const items = result.answer.outcomes.map((outcome, index) => ({ rewardId: rewardIds[index], outcome }));
    const claimedCount = items.filter(({ outcome }) => String(outcome) === 'CLAIMED').length;
    const status = claimedCount === items.length ? 'SUCCESS' : 'PARTIAL';
    return {
      data: { claimRewards: { status, claimedCount, totalAmount: result.answer.totals.POINTS, items } },
    };
  }

  createServer((request, response) => {
    void answer(request)
      .catch((error: Error) => ({ errors: [error.message.slice(0, 200)] }))
      .then((body) => response.setHeader('content-type', 'application/json').end(JSON.stringify(body)));
  }).listen(config.PORT, config.HOST);
}

interface Input {
  rewardIds: string[];
  idempotencyKey: string;
}

function readInput(request: IncomingMessage): Promise<Input> {
  let body = '';
  request.setEncoding('utf8').on('data', (chunk: string) => (body += chunk));
  return new Promise((resolve) =>
    request.on('end', () => resolve((JSON.parse(body) as { variables: { input: Input } }).variables.input)),
  );
}

async function runBatch(pool: Pool, requests: ClaimRequest[]): Promise<(ClaimResult | undefined)[]> {
  const connection = await pool.getConnection();
  const literal = (value: string): string => escape(value, true, 'Z');
  // The two methods of an entity manager that a transaction's statements go through.
  const bare = {
    execute: async (sql: string, params: unknown[]) => (await connection.query(sql, params))[0],
    getPlatform: () => ({
      escape: literal,
      quoteValue: literal,
      formatQuery: (sql: string, params: string[]) => format(sql, params, true, 'Z'),
    }),
  };
  try {
    await connection.query('begin');
    const results = await runClaims(
      new Transaction(bare as unknown as EntityManager, mysqlDialect, true, () => true),
      requests,
      CORE,
    );
    await connection.query('commit');
    return requests.map((request) => results.get(request));
  } finally {
    connection.release();
  }
}
