export enum BatchPolicy {
  PARTIAL = 'PARTIAL',
  ALL_OR_NOTHING = 'ALL_OR_NOTHING',
}

export enum BatchStatus {
  SUCCESS = 'SUCCESS',
  PARTIAL = 'PARTIAL',
  FAILED = 'FAILED',
}

export function batchStatus(succeeded: number, requested: number): BatchStatus {
  if (succeeded === requested) return BatchStatus.SUCCESS;
  return succeeded === 0 ? BatchStatus.FAILED : BatchStatus.PARTIAL;
}
