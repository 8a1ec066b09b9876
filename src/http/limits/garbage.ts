import { getHeapStatistics } from 'node:v8';
import { MIB } from './limits';

const MAX_GROWTH = 64 * MIB;

/** The least that the heap has been seen to hold since it was last collected here. */
let least = Infinity;

/**
 * Call it after a costly request. A run of those leaves garbage faster than V8 collects it in the background, by
 * hundreds of MB. Collecting pauses the server, so it is done only when the heap has grown, and only where `serve` has
 * exposed `gc`.
 */
export function collectIfGrown(): void {
  if (!globalThis.gc) return;
  const used = (): number => getHeapStatistics().used_heap_size;
  least = Math.min(least, used());
  if (used() < least + MAX_GROWTH) return;
  globalThis.gc();
  least = used();
}
