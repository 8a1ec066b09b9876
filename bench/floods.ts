import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'undici';
import { WebSocket } from 'ws';
import { LIMITS } from '../src/http/limits/limits';

/** One caller's attack on a server. It ends by itself at the deadline. */
export interface Flood {
  url: string;
  token: string | undefined;
  /** As `performance.now()` counts. */
  deadline: number;
  /** How each request ended: "answered", or the limit or code of its refusal. */
  outcomes: Set<string>;
}

interface Answer {
  errors?: { extensions: { code: string; limit?: string } }[];
}

/** Larger answers are only measured, since parsing them here would hold up the requests that are being timed. */
const PARSED_BYTES = 200_000;
const MAX_REQUESTS = 100_000;

function outcomeOf(answer: Answer): string {
  const { code, limit } = answer.errors?.[0]?.extensions ?? { code: 'answered' };
  if (code === 'INTERNAL_SERVER_ERROR' || code === 'UNAVAILABLE') throw new Error(`A request got ${code}.`);
  return limit ?? code;
}

/** Starts them one by one, so that this process too goes on reading the answers that are being timed. */
async function times(count: number, run: () => Promise<void>): Promise<unknown> {
  const started: Promise<void>[] = [];
  while (started.push(run()) < count) await sleep(1);
  return Promise.all(started);
}

/** Each connection sends its next body as soon as the last is answered. */
export function loop(
  flood: Flood,
  connections: number,
  nextBody: () => string,
  { reconnects = false } = {},
): Promise<unknown> {
  const { url, token, deadline, outcomes } = flood;
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  return times(connections, async () => {
    const client = new Client(url);
    for (let sent = 0; sent < MAX_REQUESTS && performance.now() < deadline; sent++) {
      const { body } = await client.request({
        method: 'POST',
        path: '/graphql',
        headers,
        body: nextBody(),
        reset: reconnects,
      });
      const bytes = Buffer.from(await body.arrayBuffer());
      if (bytes.length > LIMITS.answerBytes) throw new Error(`An answer had ${bytes.length} bytes.`);
      outcomes.add(
        bytes.length > PARSED_BYTES ? 'answered' : outcomeOf(JSON.parse(bytes.toString()) as Answer),
      );
    }
    await client.close();
  });
}

export function rawGet({ url }: Flood, path: string): string {
  return `GET ${path} HTTP/1.1\r\nhost: ${new URL(url).hostname}\r\n\r\n`;
}

/** It lacks the body's last `withheld` bytes. */
export function rawPost({ url, token }: Flood, body: string, withheld = 0): string {
  const authorization = token ? `authorization: Bearer ${token}\r\n` : '';
  const head = `POST /graphql HTTP/1.1\r\nhost: ${new URL(url).hostname}\r\n${authorization}content-type: application/json\r\n`;
  return `${head}content-length: ${body.length + withheld}\r\n\r\n${body}`;
}

function open({ url }: Flood): Socket {
  const { hostname, port } = new URL(url);
  return connect(Number(port), hostname).on('error', () => undefined);
}

/** Each connection sends the request, and reads nothing. */
export function stall(flood: Flood, connections: number, text: string): Promise<unknown> {
  const request = Buffer.from(text);
  flood.outcomes.add('not read');
  return times(connections, async () => {
    const socket = open(flood);
    socket.pause().write(request);
    await sleep(flood.deadline - performance.now());
    socket.destroy();
  });
}

/** Each connection sends `head`, and then `rest` again and again until it is closed. */
export function pour(flood: Flood, connections: number, head: string, rest: string): Promise<unknown> {
  const bytes = Buffer.from(rest);
  return times(connections, async () => {
    const socket = open(flood);
    const more = (error?: Error | null): void => {
      if (!error) setImmediate(() => socket.write(bytes, more));
    };
    socket.once('data', (chunk: Buffer) => flood.outcomes.add(`HTTP ${chunk.toString('latin1', 9, 12)}`));
    socket.write(head, more);
    await sleep(flood.deadline - performance.now());
    socket.destroy();
  });
}

/** Each connection sends `burst` requests at once, and as many again when they have been answered. */
export function pipeline(
  flood: Flood,
  connections: number,
  burst: number,
  request: string,
): Promise<unknown> {
  const requests = Buffer.from(request.repeat(burst));
  return times(connections, async () => {
    const socket = open(flood);
    let answers = 0;
    socket.on('data', (chunk: Buffer) => {
      for (const [, status] of chunk.toString().matchAll(/HTTP\/1\.1 (\d+)/g)) {
        flood.outcomes.add(status === '200' ? 'answered' : `HTTP ${status}`);
        if (++answers % burst === 0) socket.write(requests);
      }
    });
    socket.write(requests);
    await sleep(flood.deadline - performance.now());
    socket.destroy();
  });
}

/** Each connection asks for a file again as soon as it has had that many bytes, which it does not look at. */
export function download(flood: Flood, connections: number, path: string, bytes: number): Promise<unknown> {
  const { hostname: host, port } = new URL(flood.url);
  const buffer = Buffer.alloc(256 * 1024);
  return times(connections, async () => {
    let due = bytes;
    const callback = (length: number): boolean => {
      if ((due -= length) > 0) return true;
      flood.outcomes.add('answered');
      due += bytes;
      socket.write(rawGet(flood, path));
      return true;
    };
    const socket = connect({ host, port: Number(port), onread: { buffer, callback } });
    socket.on('error', () => undefined).write(rawGet(flood, path));
    await sleep(flood.deadline - performance.now());
    socket.destroy();
  });
}

/** Short frames with a mask of zeros. Framing each one as it is sent would keep this process busier than the server. */
export function frames(firstByte: number, text: string, count: number): Buffer {
  const frame = Buffer.concat([Buffer.from([firstByte, 0x80 + text.length, 0, 0, 0, 0]), Buffer.from(text)]);
  return Buffer.alloc(frame.length * count, frame);
}

function openWebSocket({ url, token, outcomes }: Flood): WebSocket {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
  const init = { type: 'connection_init', payload: { authorization: `Bearer ${token}` } };
  if (token) socket.on('open', () => socket.send(JSON.stringify(init)));
  return socket.on('error', () => outcomes.add('disconnected'));
}

/** Each socket sends these bytes at once, after its token if there is one. */
export function sendFrames(flood: Flood, sockets: number, bytes: Buffer): Promise<unknown> {
  return times(sockets, async () => {
    const socket = openWebSocket(flood);
    socket.on('upgrade', ({ socket: stream }) => socket.on('open', () => stream.write(bytes)));
    socket.on('message', () => flood.outcomes.add('answered'));
    socket.on('close', (code) => flood.outcomes.add(`closed with ${code}`));
    await sleep(flood.deadline - performance.now());
    socket.removeAllListeners('close').terminate();
  });
}

/** Each socket sends `burst` operations at once, and another for each that ends. */
export function overSockets(flood: Flood, sockets: number, burst: number, query: string): Promise<unknown> {
  const { deadline, outcomes } = flood;
  return times(sockets, async () => {
    const socket = openWebSocket(flood);
    let sent = 0;
    const send = (): void => {
      if (sent < MAX_REQUESTS)
        socket.send(JSON.stringify({ id: String(++sent), type: 'subscribe', payload: { query } }));
    };
    socket.on('message', (data: Buffer) => {
      if (data.length > PARSED_BYTES) return void outcomes.add('answered');
      const { type, payload } = JSON.parse(data.toString()) as { type: string; payload: never };
      if (type === 'connection_ack') for (let index = 0; index < burst; index++) send();
      if (type === 'next' || type === 'error')
        outcomes.add(outcomeOf(type === 'next' ? payload : { errors: payload }));
      if (type === 'complete' || type === 'error') send();
    });
    await sleep(deadline - performance.now());
    socket.terminate();
  });
}
