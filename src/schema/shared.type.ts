import { Field } from 'type-graphql';
import { BatchPolicy, BatchStatus } from '../services/partial-success';
import { describeEnum, Output } from './decorators';

describeEnum(BatchPolicy, 'BatchPolicy', 'What to do when only some items of a request can succeed.', {
  PARTIAL: 'Commit every item that can succeed.',
  ALL_OR_NOTHING: 'If one item fails, commit none; the others report ABORTED.',
});

describeEnum(BatchStatus, 'BatchStatus', 'How a request with many items went as a whole.', {
  SUCCESS: 'Every item succeeded.',
  PARTIAL: 'Some items succeeded, and are committed.',
  FAILED: 'No item succeeded, and nothing changed.',
});

@Output('UserError', 'A well-formed request that a business rule refused. Nothing was changed.')
export class UserErrorType {
  @Field(() => String, { description: 'A stable code, such as INSUFFICIENT_BALANCE or NOT_FOUND.' })
  code!: string;

  @Field(() => String, { description: 'The reason, in English.' })
  message!: string;

  @Field(() => [String], { nullable: true, description: 'The path of the input at fault.' })
  field?: string[];
}

export function UserErrorsField(): PropertyDecorator {
  return Field(() => [UserErrorType], { description: 'Why the request was refused. Empty on success.' });
}

export function PolicyField(): PropertyDecorator {
  return Field(() => BatchPolicy, {
    defaultValue: BatchPolicy.PARTIAL,
    description: 'What to do if some items fail.',
  });
}
