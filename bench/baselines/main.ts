import { loadConfig } from '../../src/config/config';
import { TokenVerifier } from '../../src/http/tokens';
import { createLogger } from '../../src/runtime/log';
import { serveFloor } from './floor';
import { serveHandMade } from './graphql-server';
import * as handMade from './hand-made';
import { serveReadFloor } from './read-floor';

const config = loadConfig(process.env);
const tokens = new TokenVerifier({ config, clock: () => new Date(), log: createLogger('warn') });
const name = process.argv[2] as keyof typeof handMade | 'floor' | 'readFloor';

// A clean exit lets a profile be written.
process.on('SIGTERM', () => process.exit(0));
if (name === 'floor') serveFloor(config, tokens);
else if (name === 'readFloor') serveReadFloor(config, tokens);
else void serveHandMade(config, tokens, handMade[name]);
