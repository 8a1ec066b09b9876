import { isUtf8 } from 'node:buffer';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Actor } from '../domain/actor';
import { RequestError } from '../domain/errors';
import type { Caller } from './limits/caller';
import { LIMITS } from './limits/limits';
import { maxBodyBytes, screenJson, tooManyBytes } from './request-json';

/** What a chunk holds in memory besides its bytes, which matters if they come one at a time. */
const CHUNK_BYTES = 256;

/** A request's JSON body. Unlike Fastify's reader, it stops at the caller's own limits, and parses when told to. */
export class RequestBody {
  size = 0;
  private chunks: Buffer[] = [];
  private counted = 0;

  constructor(
    private readonly actor: Actor | undefined,
    private readonly caller: Caller,
  ) {}

  /** `limitUnwantedBodies` deals with the rest of a refused body. A flood's is not worth its reading. */
  read(request: IncomingMessage, response: ServerResponse): Promise<void> {
    return new Promise((resolve, reject) => {
      const declared = Number(request.headers['content-length']);
      const refuse = (refusal: RequestError): void => {
        request.off('data', take);
        if (refusal.code === 'RATE_LIMITED' || declared > LIMITS.serviceBodyBytes) {
          request.pause();
          response.setHeader('connection', 'close');
        }
        reject(refusal);
      };
      const take = (chunk: Buffer): void => {
        try {
          this.add(chunk);
        } catch (error) {
          refuse(error as RequestError);
        }
      };
      try {
        this.checkSize(declared);
        this.caller.checkRoom(declared, declared);
      } catch (error) {
        return refuse(error as RequestError);
      }
      const broken = (): void => reject(malformed('did not arrive whole'));
      if (request.destroyed) broken();
      request.on('data', take).on('end', resolve).on('error', broken);
    });
  }

  parse(): unknown {
    const bytes = Buffer.concat(this.chunks.splice(0));
    if (!isUtf8(bytes)) throw malformed('is not valid UTF-8');
    const text = screenJson(bytes.toString().replace(/^\uFEFF/, ''), this.actor);
    try {
      // Keys such as __proto__ are harmless in what it returns, and metadata must come back as it was sent.
      return JSON.parse(text);
    } catch {
      throw malformed('is not valid JSON');
    }
  }

  /** Stops counting the body's bytes against the caller. */
  release(): void {
    this.caller.receive(-this.counted);
    this.counted = 0;
    this.chunks = [];
  }

  private add(chunk: Buffer): void {
    this.checkSize((this.size += chunk.length));
    this.counted += chunk.length + CHUNK_BYTES;
    this.caller.receive(chunk.length + CHUNK_BYTES);
    this.caller.checkRoom(this.counted);
    this.chunks.push(chunk);
  }

  private checkSize(size: number): void {
    const max = maxBodyBytes(this.actor);
    if (size > max) throw tooManyBytes("The request's body", max);
  }
}

function malformed(problem: string): RequestError {
  return new RequestError('BAD_USER_INPUT', `The request's body ${problem}.`);
}
