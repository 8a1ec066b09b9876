import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { Role } from '../domain/actor';
import { type Config, loadConfig } from '../config/config';
import { signToken } from '../http/tokens';
import { startWorkers } from '../workers/workers';
import { DEMO_REWARD_IDS, DEMO_USER, seedDemo } from './demo-data';
import { stopSignal, withApp } from './run';

const DAY_SECONDS = 86_400;

export const demoCommand = new Command('demo')
  .description('start on loopback with sample data, which is thrown away at exit')
  .action(async () => {
    const folder = mkdtempSync(join(tmpdir(), 'claimbox-demo-'));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    const stopped = stopSignal();
    // Only PORT is taken from the environment, so the demo can never write to a real database.
    const config = loadConfig({
      PORT: process.env.PORT,
      DATA_DIR: folder,
      CURRENCIES: 'POINTS,GEMS',
      SUPPORT_DAILY_LIMIT: 'POINTS=5000',
      LOG_LEVEL: 'warn',
    });

    await withApp(async (app) => {
      await seedDemo(app);
      const { startServer } = await import('../http/server.js');
      const server = await startServer(app);
      const workers = startWorkers(app);
      console.log(await welcome(config, server.url));
      await stopped;
      await Promise.all([server.close(), workers.stop()]);
    }, config);
  });

async function welcome(config: Config, url: string): Promise<string> {
  const user = await signToken(config, DEMO_USER, Role.User, DAY_SECONDS);
  const service = await signToken(config, 'backend', Role.Service, DAY_SECONDS);
  const admin = await signToken(config, 'operator', Role.Admin, DAY_SECONDS);
  const support = await signToken(config, 'agent', Role.Support, DAY_SECONDS);
  const claim = JSON.stringify({
    query:
      'mutation ($ids: [ID!]!) { claimRewards(input: { rewardIds: $ids }) { status totalAmount items { outcome } user { wallet { balance } } } }',
    variables: { ids: DEMO_REWARD_IDS },
  });
  return `
Claimbox is running with sample data. These links are signed in; Ctrl-C stops it.

GraphiQL:
  ${url}/graphiql#token=${user}&serviceToken=${service}

Inbox:
  ${url}/inbox#token=${user}

Console:
  ${url}/console#token=${admin}

Console, with the support role:
  ${url}/console#token=${support}

Claim five rewards, of which one has expired and one is not yet available:
  curl -s ${url}/graphql -H 'authorization: Bearer ${user}' -H 'content-type: application/json' -d '${claim}'
`;
}
