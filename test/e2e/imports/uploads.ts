import type { ImportOptions, ImportReport } from '../../../src/domain/import-types';
import { type Json, tokenFor } from '../../support/client';

export const ADMIN = tokenFor('operator', 'admin');

export async function post(url: string, body: string | Buffer, query = '', headers: object = {}) {
  const response = await fetch(`${url}/imports?${query}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${ADMIN}`, ...headers },
    body,
  });
  return { status: response.status, body: (await response.json()) as Json };
}

/** The report for a file of these lines or bytes. It throws if there is none. */
export async function upload(
  { url }: { url: string },
  file: string[] | Uint8Array,
  options: ImportOptions = {},
) {
  const query = new URLSearchParams(
    Object.entries(options).flatMap(([name, values]) =>
      [values].flat().map((value) => [name, String(value)]),
    ),
  );
  const { status, body } = await post(
    url,
    Array.isArray(file) ? file.join('\n') : Buffer.from(file),
    `${query}`,
  );
  if (status !== 200) throw new Error(JSON.stringify(body));
  return body as ImportReport;
}

export function numbered(count: number, line: (index: number) => string) {
  return Array.from({ length: count }, (_, index) => line(index));
}
