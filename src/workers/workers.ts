import type { App } from '../app';
import { startLoop } from './loop';

export interface Workers {
  /** Resolves once the work in hand is done. */
  stop(): Promise<void>;
}

export function startWorkers({ services, log }: App): Workers {
  const loops = [startLoop('jobs', () => services.jobs.workChunks(), 500, log)];
  return { stop: async () => void (await Promise.all(loops.map((loop) => loop.stop()))) };
}
