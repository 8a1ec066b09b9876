#!/usr/bin/env node
import { needsServerThread, runOnServerThread } from './server-thread';

// The program is loaded only by the thread that runs it.
if (needsServerThread()) runOnServerThread(__filename);
else void import('./program.js');
