import { ServerError } from '@apollo/client';
import { type ImportOptions, type ImportReport, MAX_UPLOAD_BYTES } from '../../../../src/domain/import-types';
import { Refusal } from '../../api/failure';
import { routeUrl } from '../../api/urls';

/** A copy of the file's bytes, so that what is confirmed is what was previewed even if the file is saved again. */
export async function snapshot(file: File): Promise<ArrayBuffer> {
  if (file.size > MAX_UPLOAD_BYTES) {
    throw new Refusal(
      `An upload may be at most ${MAX_UPLOAD_BYTES / 2 ** 20} MB. Split it into smaller files.`,
    );
  }
  return file.arrayBuffer().catch(() => {
    throw new Refusal('The file has changed or moved since you chose it. Choose it again.');
  });
}

export async function upload(
  authorization: string,
  body: ArrayBuffer,
  options: ImportOptions,
): Promise<ImportReport> {
  const query = new URLSearchParams(
    Object.entries(options).flatMap(([name, values]) =>
      [values].flat().map((value) => [name, String(value)]),
    ),
  );
  const response = await fetch(routeUrl(`imports?${query}`), {
    method: 'POST',
    headers: { authorization, 'content-type': 'application/octet-stream' },
    body,
  });
  if (response.ok) return (await response.json()) as ImportReport;
  throw new ServerError('The upload was not accepted.', { response, bodyText: await response.text() });
}
