import { Field } from 'type-graphql';

export function IdempotencyKeyField(): PropertyDecorator {
  return Field(() => String, {
    description:
      'Up to 200 characters, unique for the user whose points move. Sending the request again with it changes nothing more.',
  });
}

export function ReplayedField(): PropertyDecorator {
  return Field(() => Boolean, {
    description: 'Whether an earlier request with the same idempotency key did the work.',
  });
}
