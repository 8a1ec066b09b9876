import { SingleBar } from 'cli-progress';

const STEPS = 1000;

/** A bar on stderr for each pass over a file. It shows nothing unless that is a terminal. */
export class Progress {
  private bar?: SingleBar;
  private label?: string;

  show(label: string, fraction: number): void {
    if (!process.stderr.isTTY) return;
    if (label !== this.label) {
      this.stop();
      this.label = label;
      const format = `${label} [{bar}] {percentage}%, {duration_formatted} so far`;
      // Without `linewrap` it turns wrapping off, and a killed process would leave the terminal so.
      this.bar = new SingleBar({ format, stream: process.stderr, clearOnComplete: true, linewrap: true });
      this.bar.start(STEPS, 0);
    }
    this.bar?.update(Math.floor(fraction * STEPS));
  }

  stop(): void {
    this.bar?.stop();
    this.bar = this.label = undefined;
  }
}
