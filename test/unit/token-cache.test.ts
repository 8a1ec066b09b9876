import { loadConfig } from '../../src/config/config';
import { TokenVerifier } from '../../src/http/tokens';
import { createLogger } from '../../src/runtime/log';
import { tokenFor } from '../support/client';
import { JWT_SECRET } from '../support/databases';

const verifier = () =>
  new TokenVerifier({
    config: loadConfig({ JWT_SECRET }),
    clock: () => new Date(),
    log: createLogger('silent'),
  });
const bearer = (sub: string, length: number) =>
  `Bearer ${tokenFor(sub, 'user', { more: 'x'.repeat(length) })}`;

it('refuses a token of over 64 KiB', async () => {
  await expect(verifier().verify(bearer('a', 50_000))).rejects.toMatchObject({
    code: 'UNAUTHENTICATED',
    message: 'The token is too long: the limit is 65536 characters.',
  });
});

it('remembers a token, until 16 MB of others have come', async () => {
  const tokens = verifier();
  const first = await tokens.verify(bearer('a', 0));
  expect(await tokens.verify(bearer('a', 0))).toBe(first);

  for (let count = 0; count < 300; count++) await tokens.verify(bearer(`user-${count}`, 45_000));
  const again = await tokens.verify(bearer('a', 0));
  expect(again).not.toBe(first);
  expect(again).toEqual(first);
});
