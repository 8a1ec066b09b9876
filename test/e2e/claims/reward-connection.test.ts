import type { Json } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';

const PAGE = `query ($after: String) { viewer { claims { nodes {
  rewardConnection(first: 3, after: $after) { totalCount nodes { id } pageInfo { hasNextPage endCursor } }
} } } }`;

describe.each(DATABASES)("a claim's rewardConnection on %s", (kind) => {
  const server = useServer(kind);

  it('pages through what the claim paid, newest first, and nothing else', async () => {
    const user = server.user();
    const paid = (await server.service.grant(user.id, Array(8).fill(1))).slice(0, 7);
    await user.claim(paid);

    const pages = [];
    let after = null;
    do {
      const page: Json = (await user.ask(PAGE, { after })).viewer.claims.nodes[0].rewardConnection;
      expect(page.totalCount).toBe(7);
      pages.push(page.nodes.map(({ id }: Json) => id));
      after = page.pageInfo.hasNextPage ? page.pageInfo.endCursor : null;
    } while (after);
    paid.reverse();
    expect(pages).toEqual([paid.slice(0, 3), paid.slice(3, 6), paid.slice(6)]);
  });

  it('takes as many statements for 20 claims as for 2', async () => {
    const counts = [];
    for (const size of [2, 20]) {
      const user = server.user();
      for (const id of await server.service.grant(user.id, Array(size).fill(1))) await user.claim([id]);
      const statements = await server.statementsOf(async () => {
        const { nodes } = (await user.ask(PAGE)).viewer.claims;
        expect(nodes.map(({ rewardConnection }: Json) => rewardConnection.nodes.length)).toEqual(
          Array(size).fill(1),
        );
      });
      counts.push(statements.length);
    }
    expect(counts).toEqual([4, 4]);
  });
});
