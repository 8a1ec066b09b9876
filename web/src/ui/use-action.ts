import { useRef, useState } from 'react';
import { describeFailure, type Failure } from '../api/failure';

export interface Action {
  /** Does nothing while earlier work is running. */
  run: (work: () => Promise<unknown>) => void;
  busy: boolean;
  failure?: Failure;
}

/** Runs one request at a time, and keeps how the last one failed. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  // State alone would let through a second press that comes before the next render.
  const running = useRef(false);

  function run(work: () => Promise<unknown>): void {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    void work()
      .then(() => undefined, describeFailure)
      .then((failure) => {
        running.current = false;
        setState({ busy: false, failure });
      });
  }

  return { ...state, run };
}
