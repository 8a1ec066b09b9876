import type { Backend } from '../services';
import type { Sink } from '../services/events/sink';
import { Loop } from './loop';

/** How often a loop looks for work that nothing told it of. These polls are most of an idle process's cost. */
const POLL_MS = 1000;
/** How long a sink's step may still wait on the network once the workers are told to stop. */
const STOP_GRACE_MS = 2000;

export interface Workers {
  /** Resolves once the work in hand is done. */
  stop(): Promise<void>;
}

/** Polling finds all work. Waking only makes this process quicker at what it has caused itself. */
export function startWorkers({
  services: { deliveries, dispatch, jobs, kafka, pointExpiry, pruning, rewardExpiry },
  config,
  db,
  log,
}: Backend): Workers {
  const abandon = new AbortController();
  const loopOf = (name: string, sink: Sink): Loop =>
    new Loop(name, () => sink.step(abandon.signal), { idleMs: POLL_MS, wokenMs: 25 }, log);
  const sinks = new Map<Sink, Loop>([[deliveries, loopOf('webhooks', deliveries)]]);
  if (config.KAFKA_BROKERS) sinks.set(kafka, loopOf('kafka', kafka));
  const drainOutbox = async (): Promise<boolean> => {
    const { fed, more } = await dispatch.step();
    for (const sink of fed) sinks.get(sink)?.wake();
    return more;
  };
  const outbox = new Loop('outbox', drainOutbox, { idleMs: POLL_MS, wokenMs: 100 }, log);
  const working = new Loop('jobs', () => jobs.workChunks(), { idleMs: POLL_MS, wokenMs: 250 }, log);
  db.onCommit(() => {
    outbox.wake();
    working.wake();
  });
  deliveries.onResult = () => sinks.get(deliveries)?.wake();

  const loops = [
    ...sinks.values(),
    outbox,
    working,
    new Loop('expiry', () => rewardExpiry.sweep(), { idleMs: POLL_MS }, log),
    new Loop('lapses', () => pointExpiry.sweep(), { idleMs: POLL_MS }, log),
    new Loop('notices', () => pointExpiry.sendNotices(), { idleMs: 10 * POLL_MS }, log),
    new Loop('pruning', () => pruning.prune(), { idleMs: 3_600_000 }, log),
  ];
  return {
    async stop() {
      const grace = setTimeout(() => abandon.abort(), STOP_GRACE_MS);
      await Promise.all(loops.map((loop) => loop.stop()));
      clearTimeout(grace);
      for (const sink of sinks.keys()) {
        await sink.stop().catch((error: unknown) => {
          log.warn(
            { err: error },
            'A sink could not record its last results; those events may be sent again',
          );
        });
      }
    },
  };
}
