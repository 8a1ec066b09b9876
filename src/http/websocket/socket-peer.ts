import type { Duplex } from 'node:stream';
import { CloseCode, type WebSocket as ProtocolSocket } from 'graphql-ws';
import type { WebSocket } from 'ws';
import type { Actor } from '../../domain/actor';
import { RequestError } from '../../domain/errors';
import { presentError } from '../error-masking';
import type { Gateway } from '../gateway';
import { OperationIds } from './socket-ids';
import { SocketIntake } from './socket-intake';
import type { Identity } from '../tokens';

const KEEP_ALIVE_MS = 15_000;
const CLOSE_WAIT_MS = 1000;
const MAX_UNREAD_BYTES = 16 * 1024 * 1024;
/** What a frame that waits to be written holds in memory, besides its data. */
const FRAME_BYTES = 512;
const MESSAGE_TOO_BIG = 1009;
const TRY_AGAIN_LATER = 1013;
const CLOSE_CODES: Record<string, number> = {
  BAD_USER_INPUT: MESSAGE_TOO_BIG,
  RATE_LIMITED: TRY_AGAIN_LATER,
};

/**
 * One client's connection: who it is, and how long it may stay. It stands in for graphql-ws's own adapter, which
 * prints errors to the console and sends their messages to the client.
 */
export class SocketPeer implements ProtocolSocket {
  private readonly ids = new OperationIds();
  private identity?: Identity;
  private reading = true;
  private expiry?: NodeJS.Timeout;
  private deadline?: NodeJS.Timeout;

  constructor(
    /** The request id of all its operations. */
    readonly id: string,
    private readonly socket: WebSocket,
    private readonly stream: Duplex,
    private readonly header: string | undefined,
    private readonly gateway: Gateway,
  ) {
    let answered = true;
    const keepAlive = setInterval(() => {
      if (!answered) return socket.terminate();
      answered = false;
      socket.ping();
    }, KEEP_ALIVE_MS);
    socket.on('pong', () => (answered = true));
    socket.on('ping', (data) => void this.write(data.length, (sent) => socket.pong(data, false, sent)));
    // ws has already closed the socket, with the code that says why.
    socket.on('error', (error) => gateway.app.log.debug({ err: error, requestId: id }, 'A WebSocket failed'));
    socket.once('close', () => {
      clearInterval(keepAlive);
      clearTimeout(this.expiry);
      clearTimeout(this.deadline);
    });
  }

  get protocol(): string {
    return this.socket.protocol;
  }

  get actor(): Actor | undefined {
    return this.identity?.actor;
  }

  /** False once the connection has closed, or the server is stopping. */
  get takesWork(): boolean {
    return this.reading && !this.dropIfUnfit();
  }

  /**
   * A bad token closes with 4403, on which graphql-ws clients fetch their `connectionParams` anew and try again.
   * `admit` may refuse the connection too, and returns what to call when it closes.
   */
  async authenticate(
    params: Readonly<Record<string, unknown>> | undefined,
    admit: (actor: Actor) => () => void,
  ): Promise<boolean> {
    const authorization = params?.authorization ?? params?.Authorization ?? this.header;
    try {
      if (typeof authorization !== 'string') {
        throw new RequestError(
          'UNAUTHENTICATED',
          'Send "Bearer <token>" as "authorization" in connectionParams.',
        );
      }
      const identity = await this.gateway.tokens.verify(authorization);
      if (this.dropIfUnfit()) return false;
      this.socket.once('close', admit(identity.actor));
      this.identity = identity;
      this.watchExpiry(identity.expiresAt);
      return true;
    } catch (error) {
      const { message, extensions } = presentError(error, this.id, this.gateway.app.log);
      this.close(extensions?.code === 'UNAUTHENTICATED' ? CloseCode.Forbidden : TRY_AGAIN_LATER, message);
      return false;
    }
  }

  onMessage(handle: (data: string) => Promise<void>): void {
    const { socket, stream, gateway } = this;
    new SocketIntake(socket, stream, gateway.callers, {
      actor: () => this.actor,
      handle: (data) => (this.takesWork ? this.ids.receive(data, handle) : Promise.resolve()),
      fail: (error) => {
        const { message, extensions } = presentError(error, this.id, gateway.app.log);
        this.close(CLOSE_CODES[String(extensions?.code)] ?? CloseCode.InternalServerError, message);
      },
    });
  }

  /** Resolves once the data has left. A subscription waits for that, so a slow client slows only its own. */
  send(data: string): Promise<void> {
    return this.write(Buffer.byteLength(data), (sent) => this.socket.send(this.ids.restore(data), sent));
  }

  stopReading(): void {
    this.reading = false;
  }

  /** Closes without a handshake, which frees its memory at once. */
  drop(): void {
    this.socket.terminate();
  }

  close(code?: number, reason = ''): void {
    // A close frame has room for 123 bytes, and graphql-ws quotes the client's own text in one of its reasons.
    this.socket.close(code, reason.replace(/[^ -~]/g, '?').slice(0, 123));
    if (this.socket.readyState === this.socket.CLOSING)
      this.deadline ??= setTimeout(() => this.socket.terminate(), CLOSE_WAIT_MS).unref();
  }

  private async write(bytes: number, start: (sent: () => void) => void): Promise<void> {
    if (this.dropIfUnfit()) return;
    const { socket, gateway, actor } = this;
    const forget = gateway.callers.of(actor).holdUnread(bytes + FRAME_BYTES, () => socket.terminate());
    await new Promise<void>(start);
    forget();
  }

  /** Says whether the connection is over. */
  private dropIfUnfit(): boolean {
    const { socket, identity } = this;
    if (socket.readyState !== socket.OPEN) return true;
    if (socket.bufferedAmount > MAX_UNREAD_BYTES) socket.terminate();
    else if (identity && identity.expiresAt <= this.gateway.app.clock()) {
      this.close(CloseCode.Forbidden, 'The token has expired.');
    }
    return socket.readyState !== socket.OPEN;
  }

  private watchExpiry(expiresAt: Date): void {
    if (this.dropIfUnfit()) return;
    // In steps, because a timer set for more than 24 days fires at once.
    const wait = Math.min(expiresAt.getTime() - this.gateway.app.clock().getTime(), 3_600_000);
    this.expiry = setTimeout(() => this.watchExpiry(expiresAt), wait);
  }
}
