import { OperatorError } from '../domain/errors';

const ignore = (): void => undefined;

/** Resolves once the text has been taken, so that a slow reader slows the command down instead of filling memory. */
export function writeOut(text: string): Promise<void> {
  // The callback hears of a failure too, but without a listener it would crash the process first.
  process.stdout.off('error', ignore).on('error', ignore);
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) =>
      error ? reject(new OperatorError(`Cannot write to standard output (${error.code}).`)) : resolve(),
    );
  });
}
