import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { runInThisContext } from 'node:vm';
import type * as KafkaClient from '@platformatic/kafka';
import { freePort } from './mariadb';
import { fetchClassPath } from './maven';

const JARS = ['org.apache.kafka:kafka_2.13:4.1.0', 'org.slf4j:slf4j-simple:1.7.36'];
const JAVA_FLAGS = ['-Xmx384m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];
const LOGIN = 'org.apache.kafka.common.security';

export const SASL_USER = { name: 'claimbox', password: 'a-password-for-tests' };

// The client is an ES module. Jest's `require` cannot load one, so Node's own is fetched from outside Jest's context.
const { createRequire } = (runInThisContext('process') as NodeJS.Process).getBuiltinModule('node:module');
const kafka = createRequire(__filename)('@platformatic/kafka') as typeof KafkaClient;

const run = promisify(execFile);

export interface TopicRecord {
  partition: number;
  key: string;
  value: string;
  headers: Record<string, string>;
}

/** `MTLS` asks for a client's certificate. `SASL` is over TLS too. */
type Listener = 'PLAIN' | 'MTLS' | 'SASL' | 'CONTROLLER';

/** A throw-away Kafka broker in KRaft mode on loopback ports, for the tests and the benchmark. */
export class KafkaBroker {
  private child?: ChildProcess;

  private constructor(
    private readonly folder: string,
    private readonly classPath: string,
    private readonly ports: Record<Listener, number>,
  ) {}

  /** Makes the data folder and the certificates. `start` runs the broker. */
  static async install(): Promise<KafkaBroker> {
    const classPath = await fetchClassPath(...JARS);
    const ports = {
      PLAIN: await freePort(),
      MTLS: await freePort(),
      SASL: await freePort(),
      CONTROLLER: await freePort(),
    };
    const broker = new KafkaBroker(mkdtempSync(join(tmpdir(), 'claimbox-kafka-')), classPath, ports);
    await broker.makeCertificate('broker');
    await broker.makeCertificate('client');
    const keystore = ['broker.key', 'broker.crt'].map((name) => readFileSync(broker.file(name), 'utf8'));
    writeFileSync(broker.file('keystore.pem'), keystore.join(''));
    writeFileSync(broker.file('server.properties'), broker.properties());
    const users = ['256', '512'].flatMap((bits) => [
      '--add-scram',
      `SCRAM-SHA-${bits}=[name=${SASL_USER.name},password=${SASL_USER.password}]`,
    ]);
    const format = [
      'format',
      '-t',
      'claimbox-test-clusterA',
      '-c',
      broker.file('server.properties'),
      ...users,
    ];
    await run('java', [...JAVA_FLAGS, '-cp', classPath, 'kafka.tools.StorageTool', ...format]);
    return broker;
  }

  address(listener: Listener = 'PLAIN'): string {
    return `${listener === 'SASL' ? 'localhost' : '127.0.0.1'}:${this.ports[listener]}`;
  }

  /** Among them are `broker.crt`, `client.crt` and `client.key`. Each certificate signs itself. */
  file(name: string): string {
    return join(this.folder, name);
  }

  async start(): Promise<this> {
    const log = this.file('broker.log');
    writeFileSync(log, '');
    const flags = [...JAVA_FLAGS, `-Dorg.slf4j.simpleLogger.logFile=${log}`, '-cp', this.classPath];
    const child = spawn('java', [...flags, 'kafka.Kafka', this.file('server.properties')], {
      stdio: 'ignore',
    });
    this.child = child;
    for (
      const deadline = Date.now() + 180_000;
      Date.now() < deadline && child.exitCode === null;
      await sleep(250)
    )
      if (readFileSync(log, 'utf8').includes('Kafka Server started')) return this;
    await this.kill();
    throw new Error(`Kafka did not start:\n${readFileSync(log, 'utf8').slice(-3000)}`);
  }

  signal(signal: 'SIGSTOP' | 'SIGCONT'): void {
    this.child?.kill(signal);
  }

  /** SIGKILL. The data stays, for `start` to recover. */
  async kill(): Promise<void> {
    const { child } = this;
    if (!child || child.exitCode !== null || child.signalCode !== null) return;
    child.kill('SIGKILL');
    await once(child, 'exit');
  }

  async remove(): Promise<void> {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Returns its name. */
  async createTopic(partitions: number): Promise<string> {
    const topic = randomUUID();
    await this.administer((admin) => admin.createTopics({ topics: [topic], partitions, replicas: 1 }));
    return topic;
  }

  async limitMessageBytes(topic: string, bytes: number): Promise<void> {
    const configs = [{ name: 'max.message.bytes', value: String(bytes) }];
    const resource = { resourceType: kafka.ConfigResourceTypes.TOPIC, resourceName: topic, configs };
    await this.administer((admin) => admin.alterConfigs({ resources: [resource] }));
  }

  /** All that the topic holds now, each partition's records in their order. */
  async read(topic: string): Promise<TopicRecord[]> {
    const options = {
      ...this.clientOptions(),
      groupId: randomUUID(),
      deserializers: kafka.stringDeserializers,
    };
    const consumer = new kafka.Consumer<string, string, string, string>(options);
    const records: TopicRecord[] = [];
    try {
      const ends = (await consumer.listOffsets({ topics: [topic] })).get(topic) ?? [];
      const count = ends.reduce((sum, end) => sum + Number(end), 0);
      if (count === 0) return records;
      const stream = await consumer.consume({
        topics: [topic],
        mode: 'earliest',
        autocommit: false,
        maxWaitTime: 100,
      });
      for await (const { partition, key, value, headers } of stream)
        if (records.push({ partition, key, value, headers: Object.fromEntries(headers) }) === count) break;
      return records;
    } finally {
      await new Promise((resolve) => consumer.close(true, resolve));
    }
  }

  private async administer(work: (admin: KafkaClient.Admin) => Promise<unknown>): Promise<void> {
    const admin = new kafka.Admin(this.clientOptions());
    await work(admin).finally(() => admin.close());
  }

  private clientOptions(): KafkaClient.BaseOptions {
    return {
      clientId: 'tests',
      bootstrapBrokers: [this.address()],
      timeout: 20_000,
      retries: 30,
      retryDelay: 500,
    };
  }

  private async makeCertificate(name: string): Promise<void> {
    const flags = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.crt
      -addext subjectAltName=DNS:localhost,IP:127.0.0.1`;
    await run('openssl', flags.split(/\s+/), { cwd: this.folder });
  }

  private properties(): string {
    const listeners = (names: Listener[], addressOf: (name: Listener) => string): string =>
      names.map((name) => `${name}://${addressOf(name)}`).join();
    return `
      process.roles=broker,controller
      node.id=1
      log.dirs=${this.file('data')}
      controller.quorum.voters=1@${this.address('CONTROLLER')}
      controller.listener.names=CONTROLLER
      inter.broker.listener.name=PLAIN
      listeners=${listeners(['PLAIN', 'MTLS', 'SASL', 'CONTROLLER'], (name) => `127.0.0.1:${this.ports[name]}`)}
      advertised.listeners=${listeners(['PLAIN', 'MTLS', 'SASL'], (name) => this.address(name))}
      listener.security.protocol.map=PLAIN:PLAINTEXT,MTLS:SSL,SASL:SASL_SSL,CONTROLLER:PLAINTEXT
      ssl.keystore.type=PEM
      ssl.keystore.location=${this.file('keystore.pem')}
      ssl.truststore.type=PEM
      ssl.truststore.location=${this.file('client.crt')}
      listener.name.mtls.ssl.client.auth=required
      sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
      listener.name.sasl.plain.sasl.jaas.config=${LOGIN}.plain.PlainLoginModule required user_${SASL_USER.name}="${SASL_USER.password}";
      listener.name.sasl.scram-sha-256.sasl.jaas.config=${LOGIN}.scram.ScramLoginModule required;
      listener.name.sasl.scram-sha-512.sasl.jaas.config=${LOGIN}.scram.ScramLoginModule required;
      offsets.topic.replication.factor=1
      offsets.topic.num.partitions=1
      group.initial.rebalance.delay.ms=0
      log.cleaner.dedupe.buffer.size=2097152
    `;
  }
}
