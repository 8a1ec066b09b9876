export { FileError } from './file-error';
export type { GrantFileOptions } from '../domain/file-options';
export { type Detected, type GrantBatch, type GrantFile, openGrantFile } from './grant-file';
export type { Column } from './header';
export { FILE_LIMITS } from './limits';
export type { FileGrant, RowProblem, RowResult } from './row-reader';
