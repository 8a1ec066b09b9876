import { readFileSync } from 'node:fs';

export interface MySqlAddress {
  host: string;
  port: number;
  user: string;
  password: string;
  database: string;
  ssl?: { rejectUnauthorized: boolean; verifyIdentity: boolean; ca?: string; cert?: string; key?: string };
}

const SSL_MODES = ['disabled', 'required', 'verify-ca', 'verify-identity'];
const OPTIONS = ['ssl-mode', 'ssl-ca', 'ssl-cert', 'ssl-key'];
const FORM = 'must look like mysql://user:password@host:3306/name, with special characters percent-encoded';

/** Throws an error whose message continues a sentence about the variable, and never holds the password. */
export function parseDatabaseUrl(text: string): MySqlAddress {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['mysql:', 'mariadb:'].includes(url.protocol) || !url.hostname || url.pathname.length < 2) {
    throw new Error(FORM);
  }
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || 3306),
    user: decode(url.username) || 'root',
    password: decode(url.password),
    database: decode(url.pathname.slice(1)),
    ssl: parseTls(url.searchParams),
  };
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new Error(FORM);
  }
}

// An option that is misspelt must not quietly leave the connection unencrypted.
function parseTls(options: URLSearchParams): MySqlAddress['ssl'] {
  const unknown = [...options.keys()].find((name) => !OPTIONS.includes(name));
  if (unknown !== undefined) throw new Error(`has the option "${unknown}"; known are ${OPTIONS.join(', ')}`);
  if (options.size === 0) return undefined;

  const mode = options.get('ssl-mode')?.toLowerCase().replace('_', '-') ?? 'verify-identity';
  if (!SSL_MODES.includes(mode)) throw new Error(`needs an ssl-mode that is one of ${SSL_MODES.join(', ')}`);
  if (mode === 'disabled') return undefined;

  const read = (option: string): string | undefined => {
    const path = options.get(option);
    try {
      return path === null ? undefined : readFileSync(path, 'utf8');
    } catch {
      throw new Error(`names an ${option} file that cannot be read: ${path}`);
    }
  };
  return {
    rejectUnauthorized: mode !== 'required',
    verifyIdentity: mode === 'verify-identity',
    ca: read('ssl-ca'),
    cert: read('ssl-cert'),
    key: read('ssl-key'),
  };
}
