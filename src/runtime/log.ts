import { type DestinationStream, type Logger, pino } from 'pino';
import { OperatorError, RequestError } from '../domain/errors';

export type { Logger };

/** JSON lines. Log an error under the key `err`. */
export function createLogger(level: string, destination: DestinationStream = standardOutput()): Logger {
  return pino(
    {
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    destination,
  );
}

let stdout: DestinationStream | undefined;

/** Writes once for each turn of the event loop, and at exit. A write for each line is a system call for each request. */
function standardOutput(): DestinationStream {
  if (stdout) return stdout;
  const out = pino.destination({ dest: 1, sync: true });
  let lines = '';
  const flush = (): void => {
    if (lines) out.write(lines);
    lines = '';
  };
  process.on('exit', flush);
  return (stdout = {
    write(line) {
      if (!lines) setImmediate(flush);
      lines += line;
    },
  });
}

/**
 * Drivers put the SQL, values and all, into their messages, and parsers quote their input. So only our own
 * messages are logged; any other error is known by its type, its code and the functions it came through.
 */
export function describeError(error: unknown): Record<string, unknown> {
  if (!(error instanceof Object)) return { type: typeof error };
  const { name, message, code, errno, stack, cause } = error as NodeJS.ErrnoException;
  const ours = error instanceof RequestError || error instanceof OperatorError;
  const frames = stack?.replaceAll(message, '').match(/(?<=^ {4}at ).*/gm);
  return {
    type: name,
    code,
    errno,
    message: ours ? message : undefined,
    at: ours ? undefined : frames?.slice(0, 8),
    cause: cause === undefined ? undefined : describeError(cause),
  };
}
