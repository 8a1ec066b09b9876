import { spawnSync } from 'node:child_process';
import { useServer } from '../support/test-server';
import type { Json } from '../support/client';
import { useExampleProject } from './example-project';

const server = useServer('embedded');
const project = useExampleProject('clients.md', 'Relay');
const relay = jest.requireActual('relay-runtime');

const compile = ({ folder } = project) =>
  spawnSync(jest.requireActual('relay-compiler'), ['--noWatchman'], { cwd: folder, encoding: 'utf8' });
const artifact = (name: string) => project.load(`src/__generated__/${name}.graphql.ts`).default;

describe("the manual's Relay example", () => {
  let inbox: Json;
  beforeAll(() => {
    expect(compile()).toMatchObject({ status: 0 });
    // Relay's Babel plugin does the same: it replaces each tagged text with what the compiler made of it.
    jest.doMock('relay-runtime', () => ({
      ...relay,
      graphql: ([text]: string[]) => artifact(/^\s*\w+ (\w+)/.exec(text)![1]),
    }));
    inbox = project.load('src/inbox.ts');
  });

  async function openInbox(user: { token?: string }) {
    const environment = project
      .load('src/environment.ts')
      .createEnvironment(`${server.url}/graphql`, user.token);
    await relay.fetchQuery(environment, inbox.Inbox, {}).toPromise();
    const read = () => {
      const { data } = environment.lookup(relay.createOperationDescriptor(inbox.Inbox, {}).fragment);
      const { rewards } = environment.lookup(relay.getSelector(inbox.Rewards, data)).data.viewer;
      const nodes = rewards.edges.map(({ node }: Json) => node);
      return { balance: data.viewer.wallet.balance, nodes, after: rewards.pageInfo.endCursor };
    };
    return { environment, read };
  }

  it('pages the inbox into one connection', async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, Array(25).fill(1));
    const { environment, read } = await openInbox(user);
    expect(read().nodes).toHaveLength(20);

    await relay
      .fetchQuery(environment, inbox.Rewards.metadata.refetch.operation, { after: read().after })
      .toPromise();
    expect(
      read()
        .nodes.map(({ id }: Json) => id)
        .sort(),
    ).toEqual(ids.sort());
  });

  it("updates the reward and the balance from a claim's payload", async () => {
    const user = server.user();
    const rewardIds = await server.service.grant(user.id, [70]);
    const { environment, read } = await openInbox(user);

    await new Promise((onCompleted, onError) =>
      relay.commitMutation(environment, {
        mutation: inbox.Claim,
        variables: { input: { rewardIds } },
        onCompleted,
        onError,
      }),
    );
    expect(read()).toMatchObject({ balance: 70, nodes: [{ status: 'CLAIMED' }] });
    expect(environment.getStore().getSource().has(`User:${user.id}`)).toBe(true);
  });

  it('types amounts as numbers', () => {
    expect(project.read('src/__generated__/inbox_rewards.graphql.ts')).toContain('readonly amount: number;');
  });
});

describe('@refetchable on User', () => {
  const other = useExampleProject('clients.md', 'Relay');

  it('fails, as the manual says', () => {
    other.write(
      'src/user.ts',
      'graphql`fragment user_badge on User @refetchable(queryName: "userQuery") { claimableCount }`;',
    );
    const { status, stdout, stderr } = compile(other);
    expect(status).not.toBe(0);
    expect(stdout + stderr).toMatch(/Invalid use of @refetchable on fragment 'user_badge'/);
  });
});
