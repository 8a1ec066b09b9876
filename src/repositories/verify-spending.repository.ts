import type { Check } from './verify.repository';

export const spendingChecks: Check[] = [];
