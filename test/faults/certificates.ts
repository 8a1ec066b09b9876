import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Makes a self-signed certificate for `name`, such as "IP:127.0.0.1" or "DNS:localhost", and returns its files. */
export function selfSigned(folder: string, name: string) {
  const [cert, key] = ['cert', 'key'].map((part) => join(folder, `${name.replace(':', '-')}-${part}.pem`));
  const request = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=${name}`;
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  return { cert, key };
}
