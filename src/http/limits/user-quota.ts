import { type Actor, Role } from '../../domain/actor';
import { LIMITS, overLimit } from './limits';

/** Counts something that each end user may have only so many of. */
export class UserQuota {
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly limit: keyof typeof LIMITS,
    private readonly complaint: string,
  ) {}

  /** Takes one or throws, and returns a function that gives it back. That may be called more than once. */
  take({ id, role }: Actor): () => void {
    if (role !== Role.User) return () => undefined;
    if ((this.counts.get(id) ?? 0) >= LIMITS[this.limit]) throw overLimit(this.limit, this.complaint);
    this.add(id, 1);
    let held = true;
    return () => {
      if (held) this.add(id, -1);
      held = false;
    };
  }

  private add(id: string, change: number): void {
    const count = (this.counts.get(id) ?? 0) + change;
    if (count === 0) this.counts.delete(id);
    else this.counts.set(id, count);
  }
}
