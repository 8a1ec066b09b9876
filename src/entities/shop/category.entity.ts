import { Entity } from '@mikro-orm/core';
import { newId } from '../../domain/ids';
import { Audited, type Stamp } from '../audited';
import { Integer, Text } from '../columns';

@Entity({ tableName: 'categories' })
export class Category extends Audited {
  @Text(36, { primary: true }) id: string = newId();
  @Text(200) name: string;
  /** Counts the products put into it, only so that doing so writes this row. */
  @Integer({ default: 0 }) arrivals: number = 0;
  @Integer({ version: true }) version!: number;

  constructor(name: string, stamp: Stamp) {
    super(stamp);
    this.name = name;
  }
}
