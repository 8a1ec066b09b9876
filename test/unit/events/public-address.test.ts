import { isPublicAddress } from '../../../src/services/events/webhooks/public-address';

describe('isPublicAddress', () => {
  it.each([
    '8.8.8.8',
    '172.15.255.255',
    '172.32.0.0',
    '100.128.0.0',
    '2606:4700::1111',
    '::ffff:8.8.8.8',
    '64:ff9b::808:808',
  ])('allows %s', (address) => expect(isPublicAddress(address)).toBe(true));

  it.each([
    ['loopback', ['127.0.0.1', '127.255.255.254', '::1', '0:0:0:0:0:0:0:1']],
    ['unspecified', ['0.0.0.0', '0.1.2.3', '::']],
    [
      'private',
      ['10.0.0.1', '172.16.0.0', '172.31.255.255', '192.168.1.1', 'fc00::1', 'fd12:3456::1', 'fec0::1'],
    ],
    ['link-local', ['169.254.0.1', '169.254.255.255', 'fe80::1', 'fe80::1%eth0']],
    ['shared by a carrier', ['100.64.0.1', '100.127.255.255']],
    [
      'multicast or reserved',
      ['224.0.0.1', '255.255.255.255', '240.0.0.1', '198.18.0.1', '192.0.0.1', 'ff02::1', '2001:db8::1'],
    ],
    [
      'private inside IPv6',
      [
        '::ffff:127.0.0.1',
        '::ffff:a00:1',
        '::127.0.0.1',
        '::7f00:1',
        '::ffff:0:a00:1',
        '64:ff9b::a00:1',
        '64:ff9b:1::a00:1',
        '2002:7f00:1::',
        '2001:0:a00:1::',
      ],
    ],
    ['not an address', ['', 'localhost', '8.8.8', '010.0.0.1', '134744072', '[2606:4700::1111]']],
  ])('refuses what is %s', (_kind, addresses) => {
    expect(addresses.filter(isPublicAddress)).toEqual([]);
  });
});
