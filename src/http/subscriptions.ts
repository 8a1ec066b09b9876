import type { FastifyInstance } from 'fastify';
import type { Gateway } from './gateway';

export function serveSubscriptions(_server: FastifyInstance, _gateway: Gateway): void {}
