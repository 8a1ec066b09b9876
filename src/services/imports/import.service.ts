import type { Actor } from '../../domain/actor';
import { classifyFailure } from '../../db/failures';
import { RequestError, unavailable } from '../../domain/errors';
import { FileError, type GrantFile, openGrantFile } from '../../files';
import type { Core } from '../core';
import { check, filledTextProblem, MAX_LENGTH } from '../input-rules';
import { ImportCheck, type Verdicts } from './import-check';
import { ImportHistory } from './import-history';
import { normaliseBatch } from './import-reference';
import { type Chunk, isGood, readChunks, toImportedReward } from './import-rows';
import { ImportTally } from './import-tally';
import type { ImportedReward, ImportOptions, ImportProblem, ImportReport } from '../../domain/import-types';
import { ImportWrite, type Pace, paceFor } from './import-write';

export type ImportPass = 'Checking' | 'Granting' | 'Printing';

export interface ImportRequest extends ImportOptions {
  /** Is given every problem that the check finds, in row order, and the report then leaves them out. */
  onProblems?: (problems: ImportProblem[]) => Promise<void>;
  /** Stops the import after its current chunks. */
  signal?: AbortSignal;
  onProgress?: (pass: ImportPass, fraction: number) => void;
  /** Is given every good row of a dry run, unless the file is refused. */
  onRows?: (rewards: ImportedReward[]) => Promise<void>;
}

export class ImportService {
  private readonly pace: Pace;

  constructor(private readonly core: Core) {
    this.pace = paceFor(core.config);
  }

  /** Checks the whole file, and only then grants. A dry run is that same check. */
  async run(actor: Actor, path: string, request: ImportRequest): Promise<ImportReport> {
    const { dryRun = false, skipInvalid = false, onRows } = request;
    check('--batch', filledTextProblem(request.batch, MAX_LENGTH.key));
    const batch = normaliseBatch(request.batch ?? '');
    let granting: ImportTally | undefined;
    try {
      const file = await openGrantFile(path, request);
      const { tally, verdicts } = await this.checkFile(file, batch, request);
      const refused = tally.invalidCount > 0 && !skipInvalid;
      if (!refused && !dryRun && tally.newCount > 0) {
        granting = tally;
        const write = new ImportWrite(this.core, actor, batch, verdicts, tally);
        await write.write(this.read(file, 'Granting', request), this.pace);
      } else if (!refused && dryRun && onRows) {
        for await (const { rows } of this.read(file, 'Printing', request)) {
          const good = rows.filter(isGood).filter(({ index }) => verdicts[index] !== 0);
          await onRows(good.map(({ grant }) => toImportedReward(grant)));
        }
      }
      return tally.report(file, { dryRun, refused });
    } catch (error) {
      throw explain(error, granting?.newCount);
    }
  }

  private async checkFile(
    file: GrantFile,
    batch: string,
    request: ImportRequest,
  ): Promise<{ tally: ImportTally; verdicts: Verdicts }> {
    const { db, clock } = this.core;
    const history = new ImportHistory();
    const pass = async (
      list?: ImportRequest['onProblems'],
    ): Promise<{ tally: ImportTally; verdicts: Verdicts }> => {
      const tally = new ImportTally(clock(), list !== undefined, request.autoClaim ?? false);
      const checker = new ImportCheck(db.read(), batch, history, tally, this.core.clock());
      for await (const { rows } of this.read(file, list ? 'Printing' : 'Checking', request)) {
        await checker.check(rows);
        await list?.(tally.takeProblems());
      }
      return { tally, verdicts: checker.verdicts };
    };
    const first = await pass();
    // Which rows may be corrections is known only now, so a file that has any is checked again to name them.
    // Only a last pass can list every problem, each once, without holding them.
    const again = history.finish() || (request.onProblems !== undefined && first.tally.invalidCount > 0);
    return again ? pass(request.onProblems) : first;
  }

  private async *read(file: GrantFile, pass: ImportPass, request: ImportRequest): AsyncGenerator<Chunk> {
    for await (const chunk of readChunks(file, this.core.config.CURRENCIES, this.pace.rows)) {
      if (request.signal?.aborted) throw unavailable('The import was stopped.');
      yield chunk;
      request.onProgress?.(pass, chunk.progress);
    }
  }
}

/** `granted` is given once granting has begun. */
function explain(error: unknown, granted: number | undefined): unknown {
  const sofar =
    granted === undefined
      ? 'Nothing was granted.'
      : `At least ${granted} rows were granted by then. Import the file again to grant the rest: no row is granted twice.`;
  if (error instanceof FileError) {
    return new RequestError(
      'BAD_USER_INPUT',
      granted === undefined ? error.message : `${error.message} ${sofar}`,
    );
  }
  // The advice of an unconfirmed commit, to send an idempotency key again, does not fit here.
  const cause = error instanceof RequestError ? error.cause : error;
  if (classifyFailure(cause)) return unavailable(`The database is busy or unreachable. ${sofar}`, cause);
  return error instanceof RequestError ? unavailable(`${error.message} ${sofar}`, cause) : error;
}
