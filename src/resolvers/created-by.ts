import { Authorized, type ClassType, FieldResolver, Resolver, Root } from 'type-graphql';
import { Role } from '../domain/actor';
import type { Audited } from '../entities/audited';
import type { Row } from '../entities/row';

/** A base class that gives a type's resolver the `createdBy` field, for operators only. */
export function WithCreatedBy(type: () => ClassType): ClassType {
  @Resolver(type)
  class CreatedByResolver {
    @Authorized(Role.Service, Role.Support)
    @FieldResolver(() => String, {
      nullable: true,
      description: 'Who made it, as `role:id` or `system:task`. Needs the service or support role.',
    })
    createdBy(@Root() row: Row<Audited>): string {
      return row.createdBy;
    }
  }
  return CreatedByResolver;
}
