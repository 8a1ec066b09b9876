import { Session } from '../../src/db/session';
import { sumClaimable } from '../../src/repositories/rewards/list.repository';
import type { Client } from '../support/client';
import { DATABASES } from '../support/databases';
import { TestServer, useServer } from '../support/test-server';
import { until } from '../support/until';

const INBOX = `query ($first: Int! = 20) { viewer {
  id claimableCount wallet { balance }
  rewards(filter: { status: PENDING }, first: $first) { totalCount nodes { title } }
} }`;

/** Has `interfere` act on every answer from the database, which has by then been read. */
function onAnswer(interfere: (statement: string) => unknown) {
  const { select } = Session.prototype;
  jest.spyOn(Session.prototype, 'select').mockImplementation(async function (this: Session, sql, params) {
    const rows = await select.call(this, sql, params);
    await interfere(`${sql} ${JSON.stringify(params)}`);
    return rows;
  });
}

function gate() {
  let open = () => {};
  return { opened: new Promise<void>((resolve) => (open = resolve)), open };
}

describe.each(DATABASES)('reads that share statements on %s', (kind) => {
  const server = useServer(kind);
  const other = new TestServer();
  beforeAll(() => other.start(server.env));
  afterAll(() => other.stop());
  afterEach(() => jest.restoreAllMocks());

  /** Users with inboxes that all differ, and open connections, so that their requests arrive together. */
  async function crowd(size: number) {
    const users = Array.from({ length: size }, () => server.user());
    const inboxes = [];
    for (const [index, user] of users.entries()) {
      const titles = Array.from({ length: 1 + (index % 5) }, (_, number) => `${user.id} ${number}`);
      const [paid] = await server.service.grant(user.id, [index + 1, ...titles.map((title) => ({ title }))]);
      await user.claim([paid]);
      const nodes = titles.toReversed().map((title) => ({ title }));
      inboxes.push({
        id: user.id,
        claimableCount: titles.length,
        wallet: { balance: index + 1 },
        rewards: { totalCount: titles.length, nodes },
      });
    }
    await Promise.all(users.map((user) => user.ask('{ __typename }')));
    return { users, inboxes };
  }

  it('gives each of 40 users their own rows, from statements that they share', async () => {
    const { users, inboxes } = await crowd(40);
    const first = (index: number) => 1 + (index % 3);
    const statements = await server.statementsOf(async () => {
      const answers = await Promise.all(users.map((user, index) => user.ask(INBOX, { first: first(index) })));
      expect(answers.map(({ viewer }) => viewer)).toEqual(
        inboxes.map(({ rewards, ...inbox }, index) => ({
          ...inbox,
          rewards: { ...rewards, nodes: rewards.nodes.slice(0, first(index)) },
        })),
      );
    });
    expect(statements.filter((sql) => /union all/.test(sql)).length).toBeGreaterThan(0);
    expect(statements.filter((sql) => /from users/.test(sql)).length).toBeLessThan(40);
  });

  /** Every other user asks the second server. */
  const spread = (users: Client[]) => users.map((user, index) => (index % 2 ? other.user(user.id) : user));

  it('gives users their own rows from two servers at once', async () => {
    const { users, inboxes } = await crowd(20);
    const everywhere = [...users, ...users.map((user) => other.user(user.id))];
    const answers = await Promise.all(everywhere.map((user) => user.ask(INBOX)));
    expect(answers.map(({ viewer }) => viewer)).toEqual([...inboxes, ...inboxes]);
  });

  it.each([
    ['fails', () => Promise.reject(new Error('This row is corrupt.'))],
    ['hangs', (held: Promise<void>) => held],
  ])('answers everyone else on two servers while one key %s on both', async (_, trouble) => {
    const { users, inboxes } = await crowd(20);
    const [stuck, ...rest] = users;
    const held = gate();
    onAnswer((sql) => /from rewards/.test(sql) && sql.includes(`"${stuck.id}"`) && trouble(held.opened));
    const troubled = Promise.all([stuck, other.user(stuck.id)].map((user) => user.send(INBOX)));
    const answers = await Promise.all(spread(rest).map((user) => user.ask(INBOX)));
    held.open();
    await troubled;
    expect(answers.map(({ viewer }) => viewer)).toEqual(inboxes.slice(1));
  });

  it.each([
    ['the same server', () => server],
    ['another server', () => other],
  ])('shows a commit on %s to a read that begins while an older one is unanswered', async (_, writer) => {
    const user = server.user();
    const ids = await server.service.grant(user.id, [7]);
    const held = gate();
    let holding = 0;
    let committing = false;
    onAnswer((sql) => !committing && /from (wallets|rewards)/.test(sql) && ++holding && held.opened);
    const older = user.ask(INBOX);
    await until(() => holding >= 4);

    committing = true;
    await writer().user(user.id).claim(ids);
    const newer = user.ask(INBOX);
    await Promise.race([newer, new Promise((resolve) => setTimeout(resolve, 300))]);
    held.open();

    expect((await older).viewer).toMatchObject({ claimableCount: 1, wallet: { balance: 0 } });
    expect((await newer).viewer).toMatchObject({
      claimableCount: 0,
      wallet: { balance: 7 },
      rewards: { totalCount: 0, nodes: [] },
    });
  });

  it('shows 12 users each of their claims at once on another server, while all of them read', async () => {
    await Promise.all(
      Array.from({ length: 12 }, async () => {
        const user = server.user();
        const ids = await server.service.grant(user.id, [1, 1, 1, 1, 1]);
        for (const [index, id] of ids.entries()) {
          await Promise.all([user.claim([id]), other.user(user.id).ask(INBOX)]);
          const { viewer } = await other.user(user.id).ask(INBOX);
          expect(viewer).toMatchObject({ claimableCount: 4 - index, wallet: { balance: index + 1 } });
        }
      }),
    );
  });

  it('answers the rest of a batch when one key fails', async () => {
    const { users, inboxes } = await crowd(10);
    const failed: string[] = [];
    onAnswer((sql) => {
      if (!/from rewards/.test(sql) || !sql.includes(`"${users[3].id}"`)) return;
      failed.push(sql);
      throw new Error('This row is corrupt.');
    });
    const answers = await Promise.all(users.map((user) => user.send(INBOX)));

    expect(failed.some((sql) => sql.match(/"user-\d+"/g)!.length > 1)).toBe(true);
    expect(answers[3].errors?.[0].extensions.code).toBe('INTERNAL_SERVER_ERROR');
    expect(answers.toSpliced(3, 1).map(({ data }) => data.viewer)).toEqual(inboxes.toSpliced(3, 1));
  });

  it("answers a request's other keys when one of them fails", async () => {
    const ids = await server.service.grant(server.user().id, [1, 2, 3]);
    onAnswer((sql) => sql.includes(ids[1]) && Promise.reject(new Error('This row is corrupt.')));
    const fields = ids.map((id, index) => `r${index}: reward(id: "${id}") { amount }`);
    const { data, errors } = await server.service.send(`{ ${fields.join(' ')} }`);
    expect(data).toEqual({ r0: { amount: 1 }, r1: null, r2: { amount: 3 } });
    expect(errors).toHaveLength(1);
  });

  it('answers the rest of a batch while one key hangs, and that key when it can', async () => {
    const { users, inboxes } = await crowd(10);
    const held = gate();
    const hung: string[] = [];
    onAnswer(
      (sql) => /from rewards/.test(sql) && sql.includes(`"${users[3].id}"`) && hung.push(sql) && held.opened,
    );
    const answers = users.map((user) => user.ask(INBOX).then(({ viewer }) => viewer));

    expect(await Promise.all(answers.toSpliced(3, 1))).toEqual(inboxes.toSpliced(3, 1));
    expect(hung.some((sql) => sql.match(/"user-\d+"/g)!.length > 1)).toBe(true);
    held.open();
    expect(await answers[3]).toEqual(inboxes[3]);
  });

  it("never scans one user's rewards twice in a statement, however many filters they send", async () => {
    const user = server.user();
    await server.service.grant(user.id, [{ type: 'T1' }]);
    const counts = Array.from(
      { length: 6 },
      (_, n) => `c${n}: rewards(filter: { type: "T${n}" }) { totalCount }`,
    );
    const statements = await server.statementsOf(() =>
      Promise.all(
        [counts.join(' '), counts[1], counts[1]].map(async (fields) =>
          expect((await user.ask(`{ viewer { ${fields} } }`)).viewer.c1).toEqual({ totalCount: 1 }),
        ),
      ),
    );
    expect(statements.filter((sql) => /count\(\*\)/.test(sql) && !/union all/.test(sql))).toHaveLength(8);
  });

  it("counts each badge in a statement at its own request's instant", async () => {
    const { id } = server.user();
    const start = Date.now() + 60_000;
    const at = (ms: number) => new Date(start + ms);
    await server.service.grant(id, [
      { amount: 1 },
      { amount: 10, expiresAt: at(1) },
      { amount: 100, availableAt: at(1), expiresAt: at(2) },
      { amount: 1000, availableAt: at(2) },
    ]);
    const totals = await sumClaimable(
      server.app.db.read(),
      [0, 1, 2].map((ms) => ({ key: id, now: at(ms) })),
    );
    expect(totals).toEqual([11, 101, 1001].map((amount) => [{ currency: 'POINTS', count: 2, amount }]));
  });
});
