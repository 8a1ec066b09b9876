import type { Backend } from '../services';
import { Loop } from './loop';

/** How often a loop looks for work that nothing told it of. These polls are most of an idle process's cost. */
const POLL_MS = 1000;

export interface Workers {
  /** Resolves once the work in hand is done. */
  stop(): Promise<void>;
}

/** Polling finds all work. Waking only makes this process quicker at what it has caused itself. */
export function startWorkers({
  services: { deliveries, jobs, pointExpiry, pruning, rewardExpiry },
  db,
  log,
}: Backend): Workers {
  const sending = new Loop('webhooks', () => deliveries.step(), { idleMs: POLL_MS, wokenMs: 25 }, log);
  const drainOutbox = async (): Promise<boolean> => {
    const { queued, more } = await deliveries.fanOut();
    if (queued > 0) sending.wake();
    return more;
  };
  const outbox = new Loop('outbox', drainOutbox, { idleMs: POLL_MS, wokenMs: 100 }, log);
  const working = new Loop('jobs', () => jobs.workChunks(), { idleMs: POLL_MS, wokenMs: 250 }, log);
  db.onCommit(() => {
    outbox.wake();
    working.wake();
  });
  deliveries.onResult = () => sending.wake();

  const loops = [
    sending,
    outbox,
    working,
    new Loop('expiry', () => rewardExpiry.sweep(), { idleMs: POLL_MS }, log),
    new Loop('lapses', () => pointExpiry.sweep(), { idleMs: POLL_MS }, log),
    new Loop('notices', () => pointExpiry.sendNotices(), { idleMs: 10 * POLL_MS }, log),
    new Loop('pruning', () => pruning.prune(), { idleMs: 3_600_000 }, log),
  ];
  return {
    async stop() {
      await Promise.all(loops.map((loop) => loop.stop()));
      await deliveries.stop().catch((error: unknown) => {
        log.warn(
          { err: error },
          'The last webhook results were not recorded; those events will be sent again',
        );
      });
    },
  };
}
