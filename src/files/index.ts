export { FileError } from './file-error';
export { type Detected, type GrantBatch, type GrantFile, openGrantFile } from './grant-file';
export type { Column } from './header';
export { FILE_LIMITS } from './limits';
export type { GrantFileOptions } from './options';
export type { FileGrant, RowProblem, RowResult } from './row-reader';
