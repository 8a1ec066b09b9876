import type { RewardScope } from '../repositories/rewards/list.repository';
import type { UserScope } from '../repositories/users/user.repository';
import {
  check,
  currencyProblem,
  listProblem,
  MAX_LENGTH,
  rewardTypeProblem,
  textProblem,
  userIdProblem,
} from './input-rules';

const MAX_FILTER_IDS = 1000;

// A filter that can match nothing is more likely a mistake than a question, so it gets an error and not an empty list.
export function checkRewardFilter({ type, currency }: RewardScope, currencies: readonly string[]): void {
  check('filter.type', rewardTypeProblem(type));
  check('filter.currency', currencyProblem(currency, currencies));
}

export function checkUserFilter({ ids, email, search }: UserScope): void {
  if (ids?.length) check('filter.ids', listProblem(ids, MAX_FILTER_IDS));
  ids?.forEach((id, index) => check(`filter.ids[${index}]`, userIdProblem(id)));
  check('filter.email', textProblem(email, MAX_LENGTH.email));
  check('filter.search', textProblem(search, MAX_LENGTH.email));
}
