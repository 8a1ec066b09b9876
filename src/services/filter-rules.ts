import type { UserScope } from '../repositories/users/user.repository';
import { check, listProblem, MAX_LENGTH, textProblem, userIdProblem } from './input-rules';

const MAX_FILTER_IDS = 1000;

// A filter that can match nothing is more likely a mistake than a question, so it gets an error and not an empty list.
export function checkUserFilter({ ids, email, search }: UserScope): void {
  if (ids?.length) check('filter.ids', listProblem(ids, MAX_FILTER_IDS));
  ids?.forEach((id, index) => check(`filter.ids[${index}]`, userIdProblem(id)));
  check('filter.email', textProblem(email, MAX_LENGTH.email));
  check('filter.search', textProblem(search, MAX_LENGTH.email));
}
