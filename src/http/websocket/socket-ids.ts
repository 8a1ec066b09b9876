import { MessageType } from 'graphql-ws';

type Handle = (data: string) => Promise<void>;

/**
 * Gives each operation of a connection an id that is never used again. A client may reuse an id as soon as it has
 * completed it, but graphql-ws then takes the operation that is still ending for the new one, and loses track of a
 * subscription, which would escape the limit and outlive its socket.
 */
export class OperationIds {
  /** From the client's id to ours, which is the same with a number in front. */
  private readonly open = new Map<string, string>();
  private count = 0;

  /** Hands on a client's message under our id. For a subscribe message, `handle` lasts as long as the operation. */
  async receive(data: string, handle: Handle): Promise<void> {
    const { id, type } = peek(data);
    if (typeof id !== 'string' || id === '') return handle(data);
    // An id that is still open stays the same, so that graphql-ws refuses a second subscribe to it.
    const ours = this.open.get(id) ?? `${++this.count}:${id}`;
    if (type === MessageType.Subscribe) this.open.set(id, ours);
    else if (type === MessageType.Complete) this.open.delete(id);
    else return handle(data);
    try {
      // The last of two equal keys counts, so the rest of the message can stay exactly as it was sent.
      await handle(`${data.slice(0, data.lastIndexOf('}'))},"id":${JSON.stringify(ours)}}`);
    } finally {
      if (this.open.get(id) === ours) this.open.delete(id);
    }
  }

  /** Puts the client's id back in a message from graphql-ws, which writes the id first. */
  restore(data: string): string {
    return data.replace(/^\{"id":"\d+:/, '{"id":"');
  }
}

/** What is wrong with a message is for graphql-ws to say. */
function peek(data: string): { id?: unknown; type?: unknown } {
  try {
    const { id, type } = JSON.parse(data) as Record<string, unknown>;
    return { id, type };
  } catch {
    return {};
  }
}
