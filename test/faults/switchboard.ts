import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

interface Line {
  sockets: Socket[];
  silent: boolean;
  errno?: number;
}

/** A proxy to a local database that does to its open connections what a failover does. New ones always work. */
export class Switchboard {
  /** Silences every connection at the next COMMIT: in place of it, or once the database has it. */
  silenceAtCommit?: 'before' | 'after';
  private readonly lines: Line[] = [];

  private readonly server = createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
    const database = connect({ host: '127.0.0.1', port: this.databasePort, noDelay: true });
    const line: Line = { sockets: [client, database], silent: false };
    this.lines.push(line);
    const hangUp = () => line.silent || line.sockets.forEach((socket) => socket.destroy());
    for (const socket of line.sockets) socket.on('error', hangUp).on('end', hangUp);

    client.on('data', (packet) => {
      if (line.silent) return;
      const sql = packet.toString('latin1');
      if (line.errno && /\b(insert|update)\b/.test(sql)) return void client.write(errorPacket(line.errno));
      const when = /COMMIT;?$/.test(sql) ? this.silenceAtCommit : undefined;
      if (when !== 'before') database.write(packet);
      if (when) this.silence();
    });
    database.on('data', (packet) => line.silent || client.write(packet));
  });

  /** New connections go to `databasePort`, which the test may change. */
  constructor(public databasePort: number) {}

  /** Returns the URL of the same database through the proxy. */
  async listen(databaseUrl: string) {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return Object.assign(new URL(databaseUrl), { port: (this.server.address() as AddressInfo).port }).href;
  }

  /** From now on the open connections carry nothing either way, not even the news that one end has closed. */
  silence() {
    this.silenceAtCommit = undefined;
    for (const line of this.lines) line.silent = true;
  }

  /** From now on the open connections answer every write with this error. */
  refuseWrites(errno: number) {
    for (const line of this.lines) line.errno = errno;
  }

  close() {
    this.server.close();
    for (const socket of this.lines.flatMap((line) => line.sockets)) socket.destroy();
  }
}

function errorPacket(errno: number) {
  const body = Buffer.concat([Buffer.from([0xff, errno & 0xff, errno >> 8]), Buffer.from('#HY000read-only')]);
  return Buffer.concat([Buffer.from([body.length, 0, 0, 1]), body]);
}
