import type { Logger } from '../runtime/log';

// Lets requests in between steps, and another process at the embedded database's one lock.
const BREATH_MS = 2;

export interface Pace {
  /** The rest after a step that failed, or left nothing to do. */
  idleMs: number;
  /** What `wake` shortens that rest to. It is not zero, so that work which trickles in is still done in batches. */
  wokenMs?: number;
}

/** Calls `step` again and again: at once while it returns true, and after a rest otherwise. */
export class Loop {
  private woken = false;
  private stopping = false;
  private reconsider?: () => void;
  private readonly finished: Promise<void>;

  constructor(name: string, step: () => Promise<boolean>, { idleMs, wokenMs = idleMs }: Pace, log: Logger) {
    this.finished = (async () => {
      while (!this.stopping) {
        this.woken = false;
        try {
          const more = await step();
          await this.rest(() => (more ? BREATH_MS : this.woken ? wokenMs : idleMs));
        } catch (error) {
          log.warn({ err: error, worker: name }, 'A worker failed a step');
          await this.rest(() => idleMs);
        }
      }
    })();
  }

  /** Says that there is work. A call during a step is not lost. */
  wake(): void {
    if (this.woken) return;
    this.woken = true;
    this.reconsider?.();
  }

  /** Resolves when the step in hand is done. */
  stop(): Promise<void> {
    this.stopping = true;
    this.reconsider?.();
    return this.finished;
  }

  private async rest(lengthMs: () => number): Promise<void> {
    const began = performance.now();
    let timer: NodeJS.Timeout | undefined;
    await new Promise((resolve) => {
      this.reconsider = () => {
        clearTimeout(timer);
        timer = setTimeout(resolve, this.stopping ? 0 : Math.max(0, began + lengthMs() - performance.now()));
      };
      this.reconsider();
    });
    this.reconsider = undefined;
  }
}
