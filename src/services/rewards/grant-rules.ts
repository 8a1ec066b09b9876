import {
  amountProblem,
  currencyProblem,
  filledTextProblem,
  MAX_LENGTH,
  type Problem,
  rewardTypeProblem,
  textProblem,
  timeProblem,
  userIdProblem,
} from '../input-rules';
import { type PointsExpiry, pointsExpiryProblem } from '../wallet/lifetimes';

export const MAX_METADATA_BYTES = 4096;

/** A reward, apart from who gets it. */
export interface RewardTerms {
  type: string;
  amount: number;
  currency: string;
  title?: string | null;
  reference?: string | null;
  metadata?: unknown;
  availableAt?: Date | null;
  expiresAt?: Date | null;
  pointsExpiry?: PointsExpiry | null;
}

export interface Grant extends RewardTerms {
  userId: string;
}

export interface GrantProblem {
  field: keyof Grant;
  problem: string;
}

export function findGrantProblems(grant: Grant, currencies: readonly string[]): GrantProblem[] {
  const problem = userIdProblem(grant.userId);
  const others = findTermsProblems(grant, currencies);
  return problem ? [{ field: 'userId', problem }, ...others] : others;
}

export function findTermsProblems(terms: RewardTerms, currencies: readonly string[]): GrantProblem[] {
  const problems: GrantProblem[] = [];
  const note = (field: keyof RewardTerms, problem: Problem): void => {
    if (problem) problems.push({ field, problem });
  };
  const { availableAt, expiresAt, pointsExpiry } = terms;
  note('type', rewardTypeProblem(terms.type));
  note('amount', amountProblem(terms.amount));
  note('currency', currencyProblem(terms.currency, currencies));
  note('title', textProblem(terms.title, MAX_LENGTH.title));
  note('reference', filledTextProblem(terms.reference, MAX_LENGTH.reference));
  note('metadata', metadataProblem(terms.metadata));
  note('availableAt', timeProblem(availableAt));
  note('expiresAt', timeProblem(expiresAt));
  if (availableAt && expiresAt && expiresAt <= availableAt) note('expiresAt', 'must be after availableAt');
  note('pointsExpiry', pointsExpiryProblem(pointsExpiry));
  if (availableAt && pointsExpiry?.at && pointsExpiry.at <= availableAt)
    note('pointsExpiry', 'must be after availableAt');
  return problems;
}

function metadataProblem(metadata: unknown): Problem {
  if (metadata == null) return undefined;
  const tooLarge = `must be at most ${MAX_METADATA_BYTES} bytes of JSON`;
  try {
    return Buffer.byteLength(JSON.stringify(metadata)) > MAX_METADATA_BYTES ? tooLarge : undefined;
  } catch {
    // Nested too deeply to write out, which takes far more bytes than are allowed.
    return tooLarge;
  }
}
