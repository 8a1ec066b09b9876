import { type App, createApp } from '../app';
import { type Config, loadConfig } from '../config/config';
import { createLogger } from '../runtime/log';

const SHUTDOWN_MS = 25_000;

/** Runs a command on the app, and closes it afterwards. Logs go to stderr: stdout is the command's own. */
export async function withApp<Result>(
  work: (app: App) => Promise<Result>,
  config: Config = loadConfig(process.env),
): Promise<Result> {
  const app = await createApp(config, { log: createLogger(config.LOG_LEVEL, process.stderr) });
  try {
    return await work(app);
  } finally {
    await app.close();
  }
}

/** Resolves at the first SIGTERM or SIGINT. From then on the process has a fixed time to finish its work. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    // The handlers stay: npm passes on a Ctrl-C that the terminal has also sent here.
    for (const signal of ['SIGTERM', 'SIGINT']) {
      process.on(signal, () => {
        setTimeout(() => process.exit(1), SHUTDOWN_MS).unref();
        resolve();
      });
    }
  });
}
