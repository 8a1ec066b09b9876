import { OperatorError } from '../domain/errors';
import type { Session } from './session';

// MySQL got CHECK constraints in 8.0.16 and the utf8mb4_0900_bin collation in 8.0.17. MariaDB got SKIP LOCKED in 10.6.
const OLDEST = { MySQL: '8.0.17', MariaDB: '10.6' };

export interface ServerFacts {
  version: string;
  /** The format in which this session's writes go to the binary log, if they do. */
  binlogFormat: string | null;
}

/** Refuses a server that would start and then fail. */
export async function checkServer(session: Session): Promise<void> {
  const [facts] = await session.select<ServerFacts>(
    'select version() as version, if(@@log_bin and @@sql_log_bin, @@binlog_format, null) as binlogFormat',
  );
  const problem = serverProblem(facts as ServerFacts);
  if (problem) throw new OperatorError(`The server in DATABASE_URL ${problem}`);
}

export function serverProblem({ version, binlogFormat }: ServerFacts): string | undefined {
  const product = version.includes('MariaDB') ? 'MariaDB' : 'MySQL';
  // Proxies put "5.5.5-" before MariaDB's version, as its own handshake does.
  const [number = ''] = version.replace(/^5\.5\.5-(?=\d)/, '').split('-');
  if (number.localeCompare(OLDEST[product], 'en', { numeric: true }) < 0)
    return `is ${product} ${number}. The oldest that works is ${product} ${OLDEST[product]}.`;
  if (binlogFormat === 'STATEMENT')
    return 'has binlog_format=STATEMENT, under which it refuses every write at READ COMMITTED. Set binlog_format=ROW.';
  return undefined;
}
