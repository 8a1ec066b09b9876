import { loadConfig } from '../../../src/config/config';

describe("Kafka's settings", () => {
  it('reads brokers by name, by IPv6 address and with no port', () => {
    expect(loadConfig({ KAFKA_BROKERS: 'kafka-1:9093, [::1]:9094,kafka_2' }).KAFKA_BROKERS).toEqual([
      { host: 'kafka-1', port: 9093 },
      { host: '::1', port: 9094 },
      { host: 'kafka_2', port: 9092 },
    ]);
  });

  const pem = { KAFKA_TLS_CERT_FILE: __filename, KAFKA_TLS_KEY_FILE: __filename }; // It holds "-----BEGIN ".
  it.each([
    [{ KAFKA_BROKERS: 'SASL_SSL://kafka:9092' }, 'KAFKA_BROKERS must list host:port pairs'],
    [{ KAFKA_BROKERS: 'kafka:99999' }, 'KAFKA_BROKERS must list host:port pairs'],
    [{ KAFKA_BROKERS: 'kafka:9092,' }, 'KAFKA_BROKERS must list host:port pairs'],
    [{ KAFKA_TOPIC: 'claimbox events' }, 'KAFKA_TOPIC must be'],
    [
      { KAFKA_TLS: 'true', KAFKA_TLS_CA_FILE: `${__filename}.missing` },
      'KAFKA_TLS_CA_FILE cannot be read (ENOENT)',
    ],
    [{ KAFKA_TLS: 'true', KAFKA_TLS_CA_FILE: `${__dirname}/../../../package.json` }, 'in PEM format'],
    [{ KAFKA_TLS_CA_FILE: __filename }, 'KAFKA_TLS_CA_FILE needs KAFKA_TLS'],
    [{ KAFKA_TLS: 'true', KAFKA_TLS_CERT_FILE: __filename }, 'KAFKA_TLS_CERT_FILE needs KAFKA_TLS_KEY_FILE'],
    [{ KAFKA_TLS: 'true', ...pem }, 'KAFKA_TLS_KEY_FILE must hold the unencrypted key'],
    [
      { KAFKA_SASL_MECHANISM: 'GSSAPI' },
      'KAFKA_SASL_MECHANISM must be PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512',
    ],
    [{ KAFKA_SASL_MECHANISM: 'PLAIN', KAFKA_SASL_USERNAME: 'app' }, 'needs KAFKA_SASL_PASSWORD'],
    [{ KAFKA_SASL_PASSWORD: 'secret' }, 'KAFKA_SASL_PASSWORD needs KAFKA_SASL_MECHANISM'],
  ])('says what is wrong in case %#', (env, message) => {
    expect(() => loadConfig(env)).toThrow(message);
  });
});
