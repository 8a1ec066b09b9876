import assert from 'node:assert/strict';
import type { EntityManager } from '@mikro-orm/mysql';
import type { DatabaseServer } from '../../scripts/database-server';
import { parseSearchPosition, positionIn, searchUsers } from '../../src/repositories/users/search.repository';
import { Dataset } from '../dataset';
import { percentile } from '../load';
import { judge, printTable } from '../report';
import { Target } from '../target';
import { asAdmin } from '../workloads';

const PEOPLE = Number(process.env.BENCH_SEARCH_USERS ?? 1_000_000);
const PAGE = 20;
const ROUNDS = 21;

const NUMBER = '(1000000 + n)';
const NAME = `case n % 4 when 0 then '김민준' when 1 then concat('Valued Customer ', ${NUMBER})
  when 2 then concat('Ольга ', ${NUMBER}) else concat('VALUED CUSTOMER ', ${NUMBER}) end`;

/** What is typed, the first user that it finds, and how many are on its first page. */
const SEARCHES: [about: string, term: string, first: string | undefined, size: number][] = [
  ['One id', 'p1000777', 'p1000777', 1],
  ['Every id', 'p', 'p1000000', PAGE],
  ['Every email', 'MAIL', 'p1000000', PAGE],
  ['One email', 'Mail1000777@', 'p1000777', 1],
  ['A name that a quarter share', '김민', 'p1000000', PAGE],
  ['One long name, in another case', 'valued customer 1000777', 'p1000777', 1],
  ['A quarter of the names, in Cyrillic', 'ольга', 'p1000002', PAGE],
  ['Nobody', 'valued customer 9', undefined, 0],
];

/** Searches of a million users on both databases, with the plan of each statement that they send. */
export async function search(server: DatabaseServer): Promise<void> {
  for (const [database, host] of [
    [server.version, server],
    ['SQLite', undefined],
  ] as const) {
    const data = await Dataset.create(host, 0);
    const email = `concat('mail', ${NUMBER}, '@example.com')`;
    const columns = { id: `concat('p', ${NUMBER})`, name: NAME, email, email_key: email, status: "'ACTIVE'" };
    await data.insert('users', 0, PEOPLE, columns);
    const target = await Target.product(data);

    const rows: [string, number, number, number][] = [];
    for (const [about, term, first, size] of SEARCHES) {
      const times: number[] = [];
      for (let round = 0; round < ROUNDS; round++) {
        const start = performance.now();
        const { users } = await asAdmin<{ users: { nodes: { id: string }[] } }>(
          target,
          `{ users(filter: { search: "${term}" }, first: ${PAGE}) { nodes { id name email } } }`,
        );
        times.push(performance.now() - start);
        assert.deepEqual([term, users.nodes[0]?.id, users.nodes.length], [term, first, size]);
      }
      const statements = await statementsOf(data, term);
      const faults = await Promise.all(statements.map((sql) => scansOrSorts(data, sql)));
      rows.push([about, percentile(times, 0.5), statements.length, faults.filter(Boolean).length]);
    }
    const header = ['Search', 'Median ms', 'Statements for two pages', 'That scan or sort'];
    printTable(`Searching ${PEOPLE.toLocaleString('en')} users on ${database}`, header, rows);
    const faulty = rows.reduce((sum, row) => sum + row[3], 0);
    judge(`Search statements that scan or sort on ${database}`, faulty, 'at most', 0);

    await target.stop();
    await data.remove();
  }
}

/** What the first two pages send. */
async function statementsOf({ db }: Dataset, search: string): Promise<string[]> {
  const knex = (db.orm.em as EntityManager).getKnex();
  const statements: string[] = [];
  const record = ({ sql }: { sql: string }): void => void statements.push(sql);
  knex.on('query', record);
  const last = (await searchUsers(db.read(), { search }, PAGE)).items.at(-1);
  if (last) await searchUsers(db.read(), { search }, PAGE, parseSearchPosition(positionIn(search, last)));
  knex.off('query', record);
  return statements;
}

async function scansOrSorts({ db, config }: Dataset, sql: string): Promise<boolean> {
  if (!config.DATABASE_URL) {
    const plan = await db.read().select<{ detail: string }>(`explain query plan ${sql}`);
    return plan.some(({ detail }) => !/^SEARCH \w+ USING (COVERING )?INDEX/.test(detail));
  }
  const plan = await db.read().select<{ type: string | null; Extra: string }>(`explain ${sql}`);
  return plan.some(({ type, Extra }) => type === 'ALL' || type === 'index' || Extra.includes('filesort'));
}
