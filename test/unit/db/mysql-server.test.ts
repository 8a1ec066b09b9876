import { serverProblem } from '../../../src/db/mysql-server';

it.each([
  ['5.7.44-log', 'is MySQL 5.7.44. The oldest that works is MySQL 8.0.17.'],
  ['8.0.9', 'is MySQL 8.0.9. The oldest that works is MySQL 8.0.17.'],
  ['8.0.16', 'is MySQL 8.0.16. The oldest that works is MySQL 8.0.17.'],
  ['8.0.17', undefined],
  ['8.0.100-0ubuntu0.22.04.1', undefined],
  ['8.4.3', undefined],
  ['26.7.0', undefined],
  ['5.5.68-MariaDB', 'is MariaDB 5.5.68. The oldest that works is MariaDB 10.6.'],
  ['10.5.27-MariaDB-log', 'is MariaDB 10.5.27. The oldest that works is MariaDB 10.6.'],
  ['10.6.0-MariaDB', undefined],
  ['5.5.5-10.11.19-MariaDB-0+deb12u1', undefined],
])('judges the version %s', (version, problem) => {
  expect(serverProblem({ version, binlogFormat: 'ROW' })).toBe(problem);
});
