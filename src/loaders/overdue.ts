/** A busy event loop ticks late, so by counting ticks its own lag is not taken for a slow statement. */
const PATIENCE_TICKS = 15;
const TICK_MS = 10;

/** Resolves with false when the statement has answered, or with true once it has kept its readers waiting too long. */
export function isOverdue(statement: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    let ticks = 0;
    const timer = setInterval(() => {
      if (++ticks < PATIENCE_TICKS) return;
      clearInterval(timer);
      resolve(true);
    }, TICK_MS);
    void statement.then(() => resolve(false), reject).finally(() => clearInterval(timer));
  });
}
