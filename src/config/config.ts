import { z } from 'zod';
import { OperatorError } from '../domain/errors';
import { toZone } from '../files/options';
import { parseDatabaseUrl } from './database-url';
import { identityProblem, identityVariables } from './identity';
import { kafkaProblem, kafkaVariables } from './kafka';

export const CURRENCY_CODE = /^[A-Z][A-Z0-9_]{0,15}$/;
export const MAX_LIFETIME_DAYS = 36_500;

function whole(min: number, max: number): z.ZodType<number, string> {
  return z
    .string()
    .refine(
      (text) => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max,
      `must be a whole number from ${min} to ${max}`,
    )
    .transform(Number);
}

function list<Item>(item: z.ZodType<Item, string>): z.ZodType<Item[], string> {
  return z
    .string()
    .transform((text) => [...new Set(text.split(',').map((part) => part.trim()))])
    .pipe(z.array(item));
}

/** A number for each of some currencies, written `POINTS=365,GEMS=30`. */
function perCurrency(min: number, max: number): z.ZodType<ReadonlyMap<string, number>, string> {
  const pair = z
    .string()
    .regex(/^\w+=\d+$/, 'must list currencies with whole numbers, such as POINTS=500,GEMS=30')
    .transform((text) => text.split('='))
    .pipe(z.tuple([z.string(), whole(min, max)]));
  return list(pair).transform((pairs, context) => {
    const byCurrency = new Map(pairs);
    if (byCurrency.size < pairs.length) context.addIssue('must not name a currency twice');
    return byCurrency;
  });
}

const timeZone = z.string().transform((name, context) => {
  const zone = toZone(name);
  if (!zone) context.addIssue('must be a time zone such as Asia/Seoul, UTC or +09:00');
  return zone ?? z.NEVER;
});

/** In the order that they are sent. */
const noticeDays = z
  .string()
  .transform((text) => (text === 'none' ? [] : text.split(',').map((part) => part.trim())))
  .pipe(z.array(whole(1, 365)))
  .transform((days) => [...new Set(days)].sort((a, b) => b - a));

const flag = z.stringbool({ error: 'must be true or false' });

const databaseUrl = z.string().transform((text, context) => {
  try {
    return parseDatabaseUrl(text);
  } catch (error) {
    context.addIssue((error as Error).message);
    return z.NEVER;
  }
});

const key = z
  .string()
  .regex(/^[\w+/-]{43}=?$/, 'must be 32 bytes in base64; `openssl rand -base64 32` makes one')
  .transform((text) => Buffer.from(text, 'base64'));

const origin = z
  .string()
  .refine(
    (text) => text === '*' || (URL.canParse(text) && /^[a-z]+:\/\/[^/?#]+$/.test(text)),
    'must list origins such as https://app.example.com, with no path or trailing slash, or be *',
  );

// Stricter than `origin`, because it is written into a content security policy.
const frameOrigin = z
  .string()
  .regex(
    /^[a-z][a-z\d+.-]*:\/\/(\*\.)?[a-z\d-]+(\.[a-z\d-]+)*(:\d{1,5})?$/i,
    'must list origins such as https://shop.example.com or https://*.example.com, with no path or trailing slash',
  );

const variables = z.object({
  DATABASE_URL: databaseUrl.optional(),
  DATABASE_REPLICA_URL: databaseUrl.optional(),
  DATABASE_POOL_SIZE: whole(4, 500).default(20),
  DATA_DIR: z.string().default('./data'),
  HOST: z.string().default('127.0.0.1'),
  PORT: whole(0, 65535).default(4000),
  ...identityVariables.shape,
  ENCRYPTION_KEY: key.optional(),
  OLD_ENCRYPTION_KEYS: list(key).default([]),
  CURRENCIES: list(
    z.string().regex(CURRENCY_CODE, 'must list upper-case codes of up to 16 characters: POINTS,GEMS'),
  ).default(['POINTS']),
  TIME_ZONE: timeZone.prefault('UTC'),
  POINT_LIFETIME_DAYS: perCurrency(1, MAX_LIFETIME_DAYS).default(new Map()),
  EXPIRY_NOTICE_DAYS: noticeDays.default([30, 3]),
  SUPPORT_DAILY_LIMIT: perCurrency(0, Number.MAX_SAFE_INTEGER).default(new Map()),
  RATE_LIMIT_PER_MINUTE: whole(0, 1_000_000).default(120),
  RATE_LIMIT_MS_PER_SECOND: whole(0, 1000).default(200),
  REDIS_URL: z.url({ protocol: /^rediss?$/, error: 'must be a redis:// or rediss:// URL' }).optional(),
  CORS_ORIGINS: list(origin).default([]),
  GRAPHIQL: flag.default(true),
  INTROSPECTION: flag.default(true),
  FEDERATION: flag.default(false),
  WEB_APP: flag.default(true),
  INBOX_FRAME_ORIGINS: list(frameOrigin).default([]),
  WORKERS: flag.default(true),
  WEBHOOK_ALLOW_PRIVATE: flag.default(false),
  WEBHOOK_TIMEOUT_MS: whole(100, 60_000).default(15_000),
  ...kafkaVariables.shape,
  RETENTION_DAYS: whole(1, 3650).default(30),
  METRICS_HOST: z.string().default('127.0.0.1'),
  METRICS_PORT: whole(0, 65535).optional(),
  LOG_LEVEL: z
    .enum(['debug', 'info', 'warn', 'error', 'silent'], 'must be debug, info, warn, error or silent')
    .default('info'),
});

/** Settings go by their variables' names, so that one word finds the code, the docs and the error. */
export type Config = Readonly<z.output<typeof variables>>;

export const VARIABLE_NAMES = Object.keys(variables.shape);

/** An empty variable counts as not set. */
export function loadConfig(env: NodeJS.ProcessEnv): Config {
  const result = variables.safeParse(Object.fromEntries(Object.entries(env).filter(([, value]) => value)));
  if (!result.success) {
    const problems = result.error.issues.map((issue) => `${String(issue.path[0])} ${issue.message}.`);
    throw new OperatorError([...new Set(problems)].join(' '));
  }
  if (result.data.DATABASE_REPLICA_URL && !result.data.DATABASE_URL) {
    throw new OperatorError('DATABASE_REPLICA_URL needs DATABASE_URL: the embedded database has no replica.');
  }
  for (const name of ['POINT_LIFETIME_DAYS', 'SUPPORT_DAILY_LIMIT'] as const) {
    const unknown = [...result.data[name].keys()].find((code) => !result.data.CURRENCIES.includes(code));
    if (unknown) throw new OperatorError(`${name} names ${unknown}, which is not in CURRENCIES.`);
  }
  const problem = identityProblem(result.data) ?? kafkaProblem(result.data);
  if (problem) throw new OperatorError(problem);
  return result.data;
}
