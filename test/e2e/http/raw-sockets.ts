import { connect, type Socket } from 'node:net';
import type { Client } from '../../support/client';

const opened: Socket[] = [];

export function closeRaw() {
  for (const socket of opened.splice(0)) socket.destroy();
}

export function openRaw(url: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
  opened.push(socket);
  return socket;
}

export function rawPost({ token }: Client, body: string, length = body.length) {
  const authorization = token ? `authorization: Bearer ${token}\r\n` : '';
  return `POST /graphql HTTP/1.1\r\nhost: test\r\n${authorization}content-type: application/json\r\ncontent-length: ${length}\r\n\r\n${body}`;
}
