/** Reads a submitted form, whose fields the browser has already checked. A blank optional field is null. */
export class FormValues {
  private readonly data: FormData;

  constructor(form: HTMLFormElement) {
    this.data = new FormData(form);
  }

  text(name: string): string {
    const value = this.data.get(name);
    return typeof value === 'string' ? value.trim() : '';
  }

  optionalText(name: string): string | null {
    return this.text(name) || null;
  }

  /** The values of the checked boxes that share a name. */
  checked(name: string): string[] {
    return this.data.getAll(name).filter((value) => typeof value === 'string');
  }

  number(name: string): number {
    return Number(this.text(name));
  }

  optionalNumber(name: string): number | null {
    return this.text(name) ? this.number(name) : null;
  }

  /** A `datetime-local` field is in the browser's time zone. */
  optionalTime(name: string): string | null {
    return this.text(name) ? new Date(this.text(name)).toISOString() : null;
  }
}
