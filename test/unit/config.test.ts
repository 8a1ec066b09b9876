import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig, VARIABLE_NAMES } from '../../src/config/config';

describe('the configuration', () => {
  it.each([
    ['DATABASE_URL', 'postgres://app:hunter2@db/claimbox'],
    ['DATABASE_URL', 'mysql://app:hunter2@db'],
    ['DATABASE_URL', 'mysql://app:hunter2%zz@db/claimbox'],
    ['DATABASE_URL', 'mysql://app:hunter2@db/claimbox?sslmode=required'],
    ['DATABASE_URL', 'mysql://app:hunter2@db/claimbox?ssl-mode=maybe'],
    ['DATABASE_URL', 'mysql://app:hunter2@db/claimbox?ssl-ca=/no/such/file'],
    ['DATABASE_REPLICA_URL', 'mysql://app:hunter2@db/claimbox'],
    ['PORT', '65536'],
    ['PORT', '80.5'],
    ['JWT_SECRET', 'hunter2'],
    ['JWKS_URL', 'keys.json'],
    ['ENCRYPTION_KEY', 'hunter2'],
    ['OLD_ENCRYPTION_KEYS', 'hunter2'],
    ['CURRENCIES', 'POINTS,,gems'],
    ['POINT_LIFETIME_DAYS', '365'],
    ['POINT_LIFETIME_DAYS', 'POINTS=0'],
    ['POINT_LIFETIME_DAYS', 'POINTS=36501'],
    ['POINT_LIFETIME_DAYS', 'PIONTS=365'],
    ['EXPIRY_NOTICE_DAYS', '30,,3'],
    ['EXPIRY_NOTICE_DAYS', '0'],
    ['RATE_LIMIT_PER_MINUTE', '-1'],
    ['REDIS_URL', 'localhost:6379'],
    ['CORS_ORIGINS', 'https://app.example.com/'],
    ['GRAPHIQL', 'perhaps'],
    ['LOG_LEVEL', 'loud'],
  ])('names %s when it is %s, and repeats no secret', (name, value) => {
    expect(() => loadConfig({ [name]: value })).toThrow(new RegExp(`^${name} (?!.*hunter2).*\\.$`));
  });

  it('takes an empty variable as not set, and trims lists', () => {
    expect(loadConfig({ PORT: '', DATABASE_URL: '', CURRENCIES: 'POINTS, GEMS' })).toMatchObject({
      HOST: '127.0.0.1',
      PORT: 4000,
      CURRENCIES: ['POINTS', 'GEMS'],
    });
  });

  it('decodes a database URL, and verifies TLS fully unless told not to', () => {
    const address = (query: string) =>
      loadConfig({ DATABASE_URL: `mysql://app:p%40ss@[::1]:3307/claimbox${query}` }).DATABASE_URL;
    expect(address('')).toEqual({
      host: '::1',
      port: 3307,
      user: 'app',
      password: 'p@ss',
      database: 'claimbox',
    });
    expect(address(`?ssl-ca=${__filename}`)?.ssl).toMatchObject({
      rejectUnauthorized: true,
      verifyIdentity: true,
      ca: expect.stringContaining('decodes'),
    });
    expect(address('?ssl-mode=REQUIRED')?.ssl).toEqual({ rejectUnauthorized: false, verifyIdentity: false });
  });

  it('is documented in full', () => {
    const page = readFileSync(join(__dirname, '../../docs/configuration.md'), 'utf8');
    expect(VARIABLE_NAMES.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
  });
});
