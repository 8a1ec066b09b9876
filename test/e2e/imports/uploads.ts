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

/** The report for a file of these lines. It throws if there is none. */
export async function upload({ url }: { url: string }, lines: string[], options: ImportOptions = {}) {
  const query = new URLSearchParams(options as Record<string, string>).toString();
  const { status, body } = await post(url, lines.join('\n'), query);
  if (status !== 200) throw new Error(JSON.stringify(body));
  return body as ImportReport;
}

export function numbered(count: number, line: (index: number) => string) {
  return Array.from({ length: count }, (_, index) => line(index));
}
