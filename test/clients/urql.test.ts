import { WebSocket } from 'ws';
import type { Json } from '../support/client';
import { useServer } from '../support/test-server';
import { until } from '../support/until';
import { useExampleProject } from './example-project';

const server = useServer('embedded');
const { connect, Inbox, Claim, Badge } = useExampleProject('clients.md', 'urql').load('src/urql.ts');

// Browsers have one, and Node 20 does not.
Object.assign(globalThis, { WebSocket });

describe("the manual's urql example", () => {
  it('reads the inbox, and reads it again by itself after a claim', async () => {
    const user = server.user();
    const rewardIds = await server.service.grant(user.id, [70]);
    const client = connect(`${server.url}/graphql`, user.token);
    let viewer: Json;
    const watching = client.query(Inbox, {}).subscribe(({ data }: Json) => (viewer = data.viewer));
    await until(() => viewer);
    expect(viewer).toMatchObject({ wallet: { balance: 0 }, rewards: { nodes: [{ amount: 70 }] } });

    const { data } = await client.mutation(Claim, { input: { rewardIds } });
    expect(data.claimRewards.status).toBe('SUCCESS');
    await until(() => viewer.wallet.balance === 70);
    expect(viewer.rewards.nodes).toEqual([]);
    watching.unsubscribe();
  });

  it('follows the live inbox', async () => {
    const user = server.user();
    let count = 0;
    const watching = connect(`${server.url}/graphql`, user.token)
      .subscription(Badge, {})
      .subscribe(({ data }: Json) => (count = data.inboxChanged.user.claimableCount));
    // Nothing says when the subscription has started, so this grants until one is seen.
    await until(async () => count > 0 || !(await server.service.grant(user.id, [1])));
    watching.unsubscribe();
    expect(count).toBeGreaterThan(0);
  });
});
