import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';

/** A proxy to a local MySQL that cuts every few connections at COMMIT: in turn before it is sent, and before its answer. */
export class CommitCutter {
  cutting = false;
  cuts = { beforeCommit: 0, afterCommit: 0 };
  private commits = 0;

  private readonly server = createServer({ noDelay: true }, (client) => {
    const database = connect({ host: '127.0.0.1', port: this.databasePort, noDelay: true });
    let dropAnswer = false;
    const cut = () => [client, database].forEach((socket) => socket.destroy());
    for (const socket of [client, database]) socket.on('error', cut).on('close', cut);

    client.on('data', (packet) => {
      const turn = this.cutting && packet.toString('latin1').endsWith('COMMIT;') ? ++this.commits % 12 : -1;
      if (turn === 0) {
        this.cuts.beforeCommit++;
        return cut();
      }
      dropAnswer = turn === 6;
      database.write(packet);
    });
    database.on('data', (packet) => {
      if (!dropAnswer) return void client.write(packet);
      this.cuts.afterCommit++;
      cut();
    });
  });

  constructor(private readonly databasePort: number) {}

  /** Returns the URL of the same database through the proxy. */
  async listen(databaseUrl: string) {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return Object.assign(new URL(databaseUrl), { port: (this.server.address() as AddressInfo).port }).href;
  }

  close() {
    this.server.close();
  }
}
