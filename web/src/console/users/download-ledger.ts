import { ServerError } from '@apollo/client';
import { routeUrl } from '../../api/urls';

const KEEP_URL_MS = 60_000;

/** Saves all of a user's entries, in every currency. A plain link would not do, since it cannot carry the token. */
export async function downloadLedger(authorization: string, user: string): Promise<void> {
  const query = new URLSearchParams({ user, timezone: Intl.DateTimeFormat().resolvedOptions().timeZone });
  const response = await fetch(routeUrl(`exports/ledger?${query}`), { headers: { authorization } });
  if (!response.ok)
    throw new ServerError('The download failed.', { response, bodyText: await response.text() });

  // This rejects if the answer is cut short, so half a ledger is never saved.
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href, download: `ledger-${user}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_URL_MS);
}
