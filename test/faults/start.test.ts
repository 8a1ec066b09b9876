import { MySql } from '../../scripts/mysql';
import { createDatabase } from '../support/databases';
import { runCommand } from '../support/processes';
import { selfSigned } from './certificates';
import { Rig } from './rig';

const rig = new Rig({ flags: ['--log-bin=binlog', '--server-id=1'] });

async function expectRefusal(env: Record<string, string>, reason: string) {
  for (const command of ['serve', 'migrate']) {
    const { code, stderr } = await runCommand([command], { ...env, PORT: '0' });
    expect([code, stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringContaining(reason)]]);
  }
}

it('refuses to start under binlog_format=STATEMENT, and works under MIXED', async () => {
  const env = await rig.database();
  await rig.server.query("set global binlog_format = 'STATEMENT'");
  await expectRefusal(env, 'has binlog_format=STATEMENT').finally(() =>
    rig.server.query("set global binlog_format = 'MIXED'"),
  );

  const server = await rig.serve(env);
  const user = server.user();
  expect((await user.claim(await server.service.grant(user.id, [5]))).status).toBe('SUCCESS');
});

it("checks a certificate against the database's IP address, and not against localhost", async () => {
  const env = await rig.database();
  async function presenting(name: string) {
    const { cert, key } = selfSigned(rig.server.folder, name);
    await rig.server.kill();
    await rig.server.start([`--ssl-cert=${cert}`, `--ssl-key=${key}`]);
    return (mode: string) => ({
      ...env,
      DATABASE_URL: `${env.DATABASE_URL}?ssl-mode=${mode}&ssl-ca=${cert}`,
    });
  }

  const right = await presenting('IP:127.0.0.1');
  expect(await runCommand(['verify'], right('verify-identity'))).toMatchObject({ code: 0 });
  const wrong = await presenting('DNS:localhost');
  await expectRefusal(wrong('verify-identity'), "IP: 127.0.0.1 is not in the cert's list");
  expect(await runCommand(['verify'], wrong('verify-ca'))).toMatchObject({ code: 0 });
});

if (process.env.TEST_SERVER === 'mysql') {
  it('names the oldest version that works when it meets MySQL 8.0.15', async () => {
    const old = await (await MySql.install({}, '8.0.15')).start();
    rig.afterwards(() => old.remove());
    const { env } = await createDatabase('MySQL', { migrated: false, serverUrl: old.url });
    await expectRefusal(env, 'is MySQL 8.0.15. The oldest that works is MySQL 8.0.17.');
  });
}
