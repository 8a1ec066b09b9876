import { Cipher } from './runtime/cipher';
import type { Config } from './config/config';
import { encryptionKey } from './config/secrets';
import { openMigrated } from './db/migrate';
import { InboxFeed } from './services/events/live/inbox-feed';
import { createLogger } from './runtime/log';
import { Metrics } from './runtime/metrics';
import { type Backend, createServices } from './services';
import type { Core } from './services/core';

export interface App extends Backend {
  close(): Promise<void>;
}

/** The composition root: everything but the HTTP server and the workers, which are started on top of it. */
export async function createApp(
  config: Config,
  given: Partial<Pick<Core, 'clock' | 'log'>> = {},
): Promise<App> {
  const cipher = new Cipher(encryptionKey(config), config.OLD_ENCRYPTION_KEYS);
  const metrics = new Metrics();
  const db = await openMigrated(config, metrics);
  const { clock = () => new Date(), log = createLogger(config.LOG_LEVEL) } = given;
  const core: Core = { config, db, clock, cipher, metrics, log };
  const feed = new InboxFeed(core);
  return {
    ...core,
    services: createServices(core),
    feed,
    async close() {
      await feed.close();
      await db.close();
    },
  };
}
