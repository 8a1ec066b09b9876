import { type Actor, Role } from '../../domain/actor';
import { forbidden } from '../../domain/errors';

/** Otherwise an operator could pay themselves each day, or refund all that they buy. */
export function forbidOwnWallet(actor: Actor, userId: string): void {
  if (actor.role === Role.Support && actor.id === userId) {
    throw forbidden('A support operator cannot change their own wallet. Ask a colleague.');
  }
}
