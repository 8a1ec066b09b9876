import { type ReactNode, useState } from 'react';
import type { ImportOptions, ImportReport } from '../../../../src/domain/import-types';
import { formatCount } from '../../format/amounts';
import { Notice } from '../../ui/notice';
import { useSession } from '../../ui/session';
import { useAction } from '../../ui/use-action';
import { Field } from '../forms/fields';
import { FormValues } from '../forms/form-values';
import { ViewHeader } from '../view-header';
import { ImportOptionFields, readImportOptions } from './import-options';
import { ReportDetails, ReportSummary } from './import-report';
import { inFormWords } from './option-labels';
import { snapshot, upload } from './upload';

interface Upload {
  bytes: ArrayBuffer;
  options: ImportOptions;
  report: ImportReport;
}

/** Only a previewed file can be granted: any change to the form drops the preview, and its button with it. */
export function ImportView(): ReactNode {
  const { authorization } = useSession();
  const [last, setLast] = useState<Upload>();
  const checking = useAction();
  const granting = useAction();
  const busy = checking.busy || granting.busy;

  async function send(bytes: ArrayBuffer, options: ImportOptions, dryRun: boolean): Promise<void> {
    setLast({ bytes, options, report: await upload(await authorization(), bytes, { ...options, dryRun }) });
  }

  function preview(form: HTMLFormElement): void {
    const file = new FormData(form).get('file') as File;
    const options = readImportOptions(new FormValues(form));
    setLast(undefined);
    checking.run(async () => send(await snapshot(file), options, true));
  }

  return (
    <>
      <ViewHeader
        title="Import"
        about="Grant from a CSV or xlsx file. Nothing is granted until you confirm the preview."
      />
      <form
        className="card padded"
        onChange={() => setLast(undefined)}
        onSubmit={(event) => {
          event.preventDefault();
          preview(event.currentTarget);
        }}
      >
        <fieldset className="stack" disabled={busy}>
          <Field
            label="Grant file"
            name="file"
            type="file"
            required
            hint="Columns: user_id, type and amount; optionally currency, title, reference, available_at, expires_at and points_expire_at."
            // Otherwise choosing the same file again, once it is corrected, is no change to the browser.
            onClick={({ currentTarget }) => (currentTarget.value = '')}
          />
          <ImportOptionFields />
          <div>
            <button>{checking.busy ? 'Checking…' : 'Preview'}</button>
          </div>
        </fieldset>
      </form>
      {checking.failure && <Notice tone="bad">{inFormWords(checking.failure.message)}</Notice>}
      {last && (
        <>
          <ReportSummary
            report={last.report}
            confirm={
              <button
                className="primary"
                aria-disabled={busy}
                onClick={() => granting.run(() => send(last.bytes, last.options, false))}
              >
                {granting.busy ? 'Granting…' : `Grant ${formatCount(last.report.newCount, 'reward')}`}
              </button>
            }
          />
          {granting.failure && (
            <Notice tone="bad">
              {inFormWords(granting.failure.message)} Granting this file again is safe: no row is granted
              twice.
            </Notice>
          )}
          <ReportDetails report={last.report} />
        </>
      )}
    </>
  );
}
