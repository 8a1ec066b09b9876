import { isIP } from 'node:net';
import type { Connection, Producer as Client } from '@platformatic/kafka';
import type { Config } from '../../../config/config';
import { OperatorError } from '../../../domain/errors';

/** Each step of a send has its own time-out in the client. This one covers them all. */
const SEND_TIMEOUT_MS = 60_000;
const TOO_LARGE = ['MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE'];

export interface KafkaRecord {
  key: string;
  value: string;
  headers: Record<string, string>;
}

type StringClient = Client<string, string, string, string>;
type ClientError = Error & { errors?: (ClientError | undefined)[]; apiId?: string };

/** The connections to the brokers. The client library is not loaded until there is something to send. */
export class Producer {
  private client?: StringClient;
  private readonly connections = new Set<Connection>();
  private connectCount = 0;

  constructor(private readonly config: Config) {}

  /**
   * Resolves once every in-sync replica has the records. Each partition's share is one record batch, which is stored
   * whole and in order or not at all. After any other end, some partitions may have their share.
   */
  async send(records: KafkaRecord[], abandon: AbortSignal): Promise<'published' | 'too large'> {
    const client = (this.client ??= await this.connect());
    const topic = this.config.KAFKA_TOPIC;
    try {
      const messages = records.map((record) => ({ topic, ...record }));
      await withinTime(client.send({ messages, acks: -1 }), abandon);
      return 'published';
    } catch (error) {
      const causes = causesOf(error as ClientError);
      if (causes.some(({ apiId = '' }) => TOO_LARGE.includes(apiId))) return 'too large';
      // The client's messages name hosts, topics and error codes, and never hold a record or a password.
      const reasons = new Set(causes.map(({ message }) => message.trim().replace(/\.?$/, '.')));
      throw new OperatorError(`Cannot publish to Kafka's topic ${topic}: ${[...reasons].join(' ')}`);
    }
  }

  /** At once, where the client's own `close` would wait for a broker that hangs. The next send connects afresh. */
  disconnect(): void {
    this.client?.close(() => undefined);
    this.client = undefined;
    for (const connection of this.connections) connection.socket?.destroy();
    this.connections.clear();
  }

  private async connect(): Promise<StringClient> {
    const kafka = await import('@platformatic/kafka');
    const { config } = this;
    const brokers = config.KAFKA_BROKERS ?? [];
    // The client always asks the first broker first, so each takes its turn in that place.
    const first = this.connectCount++ % brokers.length;
    const client = new kafka.Producer<string, string, string, string>({
      clientId: 'claimbox',
      bootstrapBrokers: [...brokers.slice(first), ...brokers.slice(0, first)],
      serializers: kafka.stringSerializers,
      // The Java client's hash, so that this topic can be joined with others that are keyed by user id.
      partitioner: kafka.compatibilityPartitioner,
      autocreateTopics: true,
      retries: 2,
      retryDelay: 250,
      timeout: 10_000,
      requestTimeout: 15_000,
      metadataMaxAge: 60_000,
      ...(config.KAFKA_TLS && {
        tls: {
          ca: config.KAFKA_TLS_CA_FILE,
          cert: config.KAFKA_TLS_CERT_FILE,
          key: config.KAFKA_TLS_KEY_FILE,
        },
        // Hosted brokers are told apart by the name in the handshake, which may not be an IP address.
        tlsServerName: brokers.every(({ host }) => isIP(host) === 0),
      }),
      ...(config.KAFKA_SASL_MECHANISM && {
        sasl: {
          mechanism: config.KAFKA_SASL_MECHANISM,
          username: config.KAFKA_SASL_USERNAME,
          password: config.KAFKA_SASL_PASSWORD,
        },
      }),
    });
    client.connections.on('connecting', ({ connection }) => this.watch(connection));
    return client;
  }

  private watch(connection: Connection): void {
    this.connections.add(connection);
    // The client listens only for a connection's first error, and a second one would end the process.
    connection.on('error', () => undefined);
    connection.once('close', () => {
      this.connections.delete(connection);
      // When the broker hangs up, the client leaves the timer for its next SASL sign-in running.
      connection.close(() => undefined);
    });
  }
}

function withinTime(sending: Promise<unknown>, abandon: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Error('The brokers did not answer in time'));
    const timer = setTimeout(giveUp, abandon.aborted ? 0 : SEND_TIMEOUT_MS).unref();
    abandon.addEventListener('abort', giveUp);
    sending.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      abandon.removeEventListener('abort', giveUp);
    });
  });
}

/** The errors that say what happened, without those that only gather them. */
function causesOf(error: ClientError | undefined): ClientError[] {
  if (!error) return [];
  return error.errors?.flatMap(causesOf) ?? [error, ...causesOf(error.cause as ClientError | undefined)];
}
