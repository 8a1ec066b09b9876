export { FileError } from './file-error';
export type { GrantFileOptions } from '../domain/file-options';
export { type Detected, type GrantBatch, type GrantFile, openGrantFile } from './grant-file';
export type { Column } from './columns';
export { FILE_LIMITS } from './limits';
export type { FileGrant, RowProblem } from './grant-cells';
export type { GrantRow, RowResult } from './row-reader';
