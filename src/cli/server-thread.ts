import { constants } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { isMainThread, parentPort, SHARE_ENV, Worker } from 'node:worker_threads';

/** Twice Node 20's own. More of a batch's objects then die young, before the collector has had to copy them. */
export const SEMI_SPACE_MB = 32;

/**
 * A batch's objects all outlive one collection. V8 can take that to mean that what is made at those lines always lives
 * long, and make it in the old generation from then on, which costs the server about a quarter of its reads.
 */
export const NO_PRETENURING = '--no-allocation-site-pretenuring';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
type Signal = (typeof SIGNALS)[number];

/** V8 sizes a heap when it makes it, so only a new thread can have a larger one. An operator's own flag is left alone. */
export function needsServerThread(): boolean {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  return isMainThread && process.argv[2] === 'serve' && !/semi[-_]space[-_]size/.test(flags);
}

/** This thread then only passes on signals, which no other can hear, and the exit code. */
export function runOnServerThread(script: string): void {
  // V8 would let the heap grow to four times what is live before it starts to collect.
  setFlagsFromString('--heap-growing-percent=50');
  setFlagsFromString(NO_PRETENURING);
  // For `collectIfGrown`.
  setFlagsFromString('--expose-gc');
  const thread = new Worker(script, {
    argv: process.argv.slice(2),
    env: SHARE_ENV,
    // V8 counts the young generation as three semi-spaces.
    resourceLimits: { maxYoungGenerationSizeMb: 3 * SEMI_SPACE_MB },
  });
  for (const signal of SIGNALS) process.on(signal, () => thread.postMessage(signal));
  thread.on('exit', (code) => (process.exitCode = code));
}

parentPort
  ?.on('message', (signal: Signal) => {
    // As on the main thread, a signal that nothing listens for yet ends the process.
    if (!process.emit(signal, signal)) process.exit(128 + constants.signals[signal]);
  })
  .unref();
