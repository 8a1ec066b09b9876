import type { FastifyInstance } from 'fastify';
import type { Gateway } from './gateway';

export async function serveImports(_server: FastifyInstance, _gateway: Gateway): Promise<void> {}
