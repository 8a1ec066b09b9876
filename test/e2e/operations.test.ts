import { createDatabase, MYSQL_ONLY } from '../support/databases';
import { ServerProcess } from '../support/processes';
import { TestServer, useServer } from '../support/test-server';
import { until } from '../support/until';

describe('running a server', () => {
  const server = useServer('embedded', { CORS_ORIGINS: 'https://app.example.com' });

  it('answers its probes, and keeps metrics off the public port', async () => {
    const statuses = await Promise.all(
      ['healthz', 'readyz', 'metrics'].map(async (path) => (await fetch(`${server.url}/${path}`)).status),
    );
    expect(statuses).toEqual([200, 200, 404]);
  });

  it('logs each request as JSON under the id that it answers with, and none of its content', async () => {
    const body = JSON.stringify({
      query: 'mutation { upsertUser(input: { id: "x", email: "private@example.com" }) { __typename } }',
    });
    const kept = await server.service.post(body, { 'x-request-id': 'from-the-proxy' });
    const replaced = await server.service.post(body, { 'x-request-id': 'not "an" id' });

    expect([kept.headers['x-request-id'], replaced.headers['x-request-id']]).toEqual([
      'from-the-proxy',
      expect.stringMatching(/^[\w-]{36}$/),
    ]);
    const line = await until(() => server.logLines.find((text) => text.includes('from-the-proxy')));
    expect(JSON.parse(line)).toMatchObject({
      level: 'info',
      requestId: 'from-the-proxy',
      route: '/graphql',
      code: 200,
    });
    expect(server.logLines.join()).not.toMatch(/private@|Bearer/);
  });

  it('allows the configured origins, and no other', async () => {
    const allowed = async (origin: string) => {
      const headers = {
        origin,
        'access-control-request-method': 'POST',
        'access-control-request-headers': 'authorization',
      };
      return (await fetch(`${server.url}/graphql`, { method: 'OPTIONS', headers })).headers.get(
        'access-control-allow-origin',
      );
    };
    expect([await allowed('https://app.example.com'), await allowed('https://other.example.com')]).toEqual([
      'https://app.example.com',
      null,
    ]);
  });

  it('can turn off GraphiQL, the web app and introspection', async () => {
    const closed = await new TestServer().start({
      ...server.env,
      GRAPHIQL: 'false',
      WEB_APP: 'false',
      INTROSPECTION: 'false',
    });
    try {
      for (const page of ['graphiql', 'inbox', 'console']) {
        expect((await fetch(`${closed.url}/${page}`)).status).toBe(404);
        expect((await fetch(`${server.url}/${page}`)).status).not.toBe(404);
      }
      const query = '{ __schema { queryType { name } } }';
      expect((await closed.admin.errorOf(query)).message).toMatch(/introspection/i);
      expect((await server.anonymous.send(query)).errors).toBeUndefined();
    } finally {
      await closed.stop();
    }
  });

  it('counts claims on METRICS_PORT', async () => {
    const process = await ServerProcess.start({ ...server.env, METRICS_PORT: '0' });
    try {
      const user = process.user();
      const ids = await process.service.grant(user.id, [1, 2, { expiresAt: server.in(-1) }]);
      await user.claim(ids, { idempotencyKey: 'key' });
      await user.claim(ids, { idempotencyKey: 'key' });
      const [, url] = await process.command.waitForOutput(/"metricsUrl":"(.*?)"/);
      expect((await (await fetch(`${url}/metrics`)).text()).split('\n')).toEqual(
        expect.arrayContaining([
          'claimbox_claims_total{status="PARTIAL"} 1',
          'claimbox_claims_total{status="REPLAYED"} 1',
          'claimbox_claim_items_total{outcome="CLAIMED"} 2',
          'claimbox_claim_items_total{outcome="EXPIRED"} 1',
          'claimbox_claim_partial_failures_total 1',
          'claimbox_claim_batch_size_count 2',
          'claimbox_request_duration_seconds_count{route="/graphql",code="200"} 3',
          'claimbox_pool_connections{state="waiting"} 0',
        ]),
      );
    } finally {
      expect(await process.stop('SIGTERM')).toBe(0);
    }
  });
});

for (const kind of MYSQL_ONLY) {
  describe('with DATABASE_REPLICA_URL', () => {
    const primary = useServer(kind);

    it("reads only operators' lists from a replica that lags for ever, and claims without one that is down", async () => {
      const empty = await createDatabase(kind);
      const server = await new TestServer().start({
        ...primary.env,
        DATABASE_REPLICA_URL: empty.env.DATABASE_URL,
      });
      try {
        const user = server.user();
        const ids = await server.service.grant(user.id, [5, 7]);
        const fields =
          'user { wallet { balance ledger { totalCount } } rewards { totalCount } } claim { rewards { status } }';
        expect(await user.claim([ids[0]], {}, fields)).toEqual({
          user: { wallet: { balance: 5, ledger: { totalCount: 1 } }, rewards: { totalCount: 2 } },
          claim: { rewards: [{ status: 'CLAIMED' }] },
        });
        expect(
          await server.service.ask(
            `{ users { totalCount } rewards { nodes { id } } user(id: "${user.id}") { id } }`,
          ),
        ).toEqual({
          users: { totalCount: 0 },
          rewards: { nodes: [] },
          user: { id: user.id },
        });

        await empty.drop();
        expect((await user.claim([ids[1]])).status).toBe('SUCCESS');
        expect(await user.balance()).toBe(12);
      } finally {
        await server.stop();
      }
    });
  });
}
