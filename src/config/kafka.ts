import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { z } from 'zod';

const brokers = z.string().transform((text, context) =>
  text.split(',').map((broker) => {
    const [, ipv6, name, port = '9092'] =
      /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(broker.trim()) ?? [];
    const host = ipv6 ?? name ?? '';
    if (!host || Number(port) < 1 || Number(port) > 65535)
      context.addIssue('must list host:port pairs with no scheme, such as kafka-1:9092,kafka-2:9092');
    return { host, port: Number(port) };
  }),
);

/** A path in the environment, and the file's text in the settings. */
const pemFile = z.string().transform((path, context) => {
  try {
    const text = readFileSync(path, 'utf8');
    if (!text.includes('-----BEGIN ')) context.addIssue('must be a file in PEM format');
    return text;
  } catch (error) {
    context.addIssue(`cannot be read (${(error as NodeJS.ErrnoException).code})`);
    return z.NEVER;
  }
});

export const kafkaVariables = z.object({
  KAFKA_BROKERS: brokers.optional(),
  KAFKA_TOPIC: z
    .string()
    .regex(/^(?!\.\.?$)[\w.-]{1,249}$/, 'must be up to 249 letters, digits, dots, hyphens and underscores')
    .default('claimbox.events'),
  KAFKA_TLS: z.stringbool({ error: 'must be true or false' }).default(false),
  KAFKA_TLS_CA_FILE: pemFile.optional(),
  KAFKA_TLS_CERT_FILE: pemFile.optional(),
  KAFKA_TLS_KEY_FILE: pemFile.optional(),
  KAFKA_SASL_MECHANISM: z
    .string()
    .toUpperCase()
    .pipe(
      z.enum(['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512'], 'must be PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512'),
    )
    .optional(),
  KAFKA_SASL_USERNAME: z.string().optional(),
  KAFKA_SASL_PASSWORD: z.string().optional(),
});

type KafkaSettings = z.output<typeof kafkaVariables>;

const NEEDS: [keyof KafkaSettings, keyof KafkaSettings][] = [
  ['KAFKA_TLS_CA_FILE', 'KAFKA_TLS'],
  ['KAFKA_TLS_CERT_FILE', 'KAFKA_TLS'],
  ['KAFKA_TLS_CERT_FILE', 'KAFKA_TLS_KEY_FILE'],
  ['KAFKA_TLS_KEY_FILE', 'KAFKA_TLS_CERT_FILE'],
  ['KAFKA_SASL_MECHANISM', 'KAFKA_SASL_USERNAME'],
  ['KAFKA_SASL_MECHANISM', 'KAFKA_SASL_PASSWORD'],
  ['KAFKA_SASL_USERNAME', 'KAFKA_SASL_MECHANISM'],
  ['KAFKA_SASL_PASSWORD', 'KAFKA_SASL_MECHANISM'],
];

/** What is wrong with settings that are each valid alone. */
export function kafkaProblem(settings: KafkaSettings): string | undefined {
  const unmet = NEEDS.find(([given, needed]) => settings[given] && !settings[needed]);
  if (unmet) return `${unmet.join(' needs ')}.`;
  const { KAFKA_TLS_CERT_FILE: cert, KAFKA_TLS_KEY_FILE: key } = settings;
  try {
    if (cert) createSecureContext({ cert, key });
    return undefined;
  } catch {
    return 'KAFKA_TLS_KEY_FILE must hold the unencrypted key of the certificate in KAFKA_TLS_CERT_FILE.';
  }
}
