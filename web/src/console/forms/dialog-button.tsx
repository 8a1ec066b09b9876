import { useApolloClient } from '@apollo/client/react';
import {
  type MouseEvent,
  type ReactElement,
  type ReactNode,
  use,
  useEffect,
  useId,
  useRef,
  useState,
} from 'react';
import { newIdempotencyKey } from '../../api/idempotency-key';
import { Notice } from '../../ui/notice';
import { useAction } from '../../ui/use-action';
import { ReadOnly, useConsole } from '../console-context';
import { FormValues } from './form-values';

export const APPLIED_EARLIER =
  'Your earlier try went through, so these other values were not applied. Close this form to see it.';
const SAFE_TO_REPEAT = ' It may have gone through. Sending this form again is safe: it is applied only once.';
const CHECK_FIRST = ' It may have gone through. Close this form and look before you send it again.';

interface Form {
  title: string;
  submitLabel: string;
  /**
   * Resolves with a sentence that confirms what was done, or with something that the dialog shows in place of its
   * fields. `key` is the same for as long as the dialog is open.
   */
  onSubmit: (values: FormValues, key: string) => Promise<string | ReactElement>;
  /** Takes the place of a random key, as it was when the dialog opened. */
  idempotencyKey?: string;
  /** Whether the server does the work only once, however often the form is sent. */
  repeatable?: boolean;
  children: ReactNode;
}

/** A button that opens a form in a modal dialog. */
export function DialogButton({
  label,
  look,
  ...form
}: Form & { label: string; look?: 'primary' | 'quiet' }): ReactNode {
  const client = useApolloClient();
  const [open, setOpen] = useState(false);

  // Even a form that was abandoned may have been applied, if its answer was lost.
  function closed(sent: boolean): void {
    setOpen(false);
    if (sent) void Promise.allSettled([client.refetchQueries({ include: 'active' })]);
  }

  if (use(ReadOnly)) return null;
  return (
    <>
      <button className={look} aria-haspopup="dialog" onClick={() => setOpen(true)}>
        {label}
      </button>
      {open && <FormDialog {...form} onClosed={closed} />}
    </>
  );
}

/**
 * One opening is one action under one key, even if the values are edited after a failure. A refusal leaves the key
 * unused; and if an unanswered try was applied after all, the server refuses other values instead of paying again.
 */
function FormDialog(props: Form & { onClosed: (sent: boolean) => void }): ReactNode {
  const { title, submitLabel, onSubmit, repeatable, onClosed, children } = props;
  const { announce } = useConsole();
  const { run, busy, failure } = useAction();
  const [key] = useState(props.idempotencyKey ?? newIdempotencyKey);
  const [result, setResult] = useState<ReactElement>();
  const dialog = useRef<HTMLDialogElement>(null);
  const sent = useRef(false);
  const titleId = useId();
  useEffect(() => dialog.current?.showModal(), []);

  function submit(form: HTMLFormElement): void {
    if (result) return;
    sent.current = true;
    run(async () => {
      const answer = await onSubmit(new FormValues(form), key);
      if (typeof answer !== 'string') return setResult(answer);
      announce(answer);
      dialog.current?.close();
    });
  }

  return (
    <dialog
      ref={dialog}
      aria-labelledby={titleId}
      closedby={busy ? 'none' : 'closerequest'}
      onCancel={(event) => busy && event.preventDefault()}
      onClose={() => onClosed(sent.current)}
    >
      <form
        className="stack"
        onKeyDown={(event) => event.key === 'Enter' && event.repeat && event.preventDefault()}
        onSubmit={(event) => {
          event.preventDefault();
          submit(event.currentTarget);
        }}
      >
        <h2 id={titleId}>{title}</h2>
        {result ?? children}
        {failure && (
          <Notice tone="bad">
            {failure.code === 'IDEMPOTENCY_KEY_REUSED' ? APPLIED_EARLIER : failure.message}
            {failure.transient && (repeatable ? SAFE_TO_REPEAT : CHECK_FIRST)}
          </Notice>
        )}
        <div className="actions" onClickCapture={ignoreSecondClick}>
          <button type="button" disabled={busy} onClick={() => dialog.current?.close()}>
            Close
          </button>
          {!result && (
            <button className="primary" aria-disabled={busy}>
              {busy ? 'Sending…' : submitLabel}
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}

/** The first click of a double click may have opened the dialog or changed it, and put another button under the second. */
function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail < 2) return;
  event.preventDefault();
  event.stopPropagation();
}
