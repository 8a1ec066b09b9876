import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../log';

// Lets requests in between steps, and another process at the embedded database's one lock.
const BREATH_MS = 2;

export interface Loop {
  stop(): Promise<void>;
}

/** Calls `step` again and again, resting for `idleMs` whenever it finds nothing to do or fails. */
export function startLoop(name: string, step: () => Promise<boolean>, idleMs: number, log: Logger): Loop {
  const stopping = new AbortController();
  const finished = (async () => {
    while (!stopping.signal.aborted) {
      const worked = await step().catch((error: unknown) =>
        log.warn({ err: error, worker: name }, 'A worker failed a step'),
      );
      await sleep(worked ? BREATH_MS : idleMs, undefined, { signal: stopping.signal }).catch(() => undefined);
    }
  })();
  return {
    stop() {
      stopping.abort();
      return finished;
    },
  };
}
