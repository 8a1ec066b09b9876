import { type ReactNode, useState } from 'react';
import icon from '../icon.svg';
import { Notice } from './notice';

export interface SignInPrompt {
  title: string;
  /** The command that prints a suitable token. */
  command: string;
}

interface Props {
  prompt: SignInPrompt;
  /** Why the last token was dropped. */
  reason?: string;
  onToken: (token: string) => void;
}

export function SignInForm({ prompt, reason, onToken }: Props): ReactNode {
  const [pasted, setPasted] = useState('');
  return (
    <main className="sign-in">
      <form
        className="card padded stack"
        onSubmit={(event) => {
          event.preventDefault();
          onToken(pasted.trim().replace(/^Bearer +/, ''));
        }}
      >
        <img src={icon} alt="" width="40" height="40" />
        <h1>{prompt.title}</h1>
        {reason && <Notice tone="bad">{reason}</Notice>}
        <label className="field">
          <span>Token</span>
          <input
            type="password"
            autoComplete="off"
            autoFocus
            required
            pattern="\s*(Bearer +)?[\w\-]+\.[\w\-]+\.[\w\-]+\s*"
            title="A JWT: three parts, separated by dots"
            value={pasted}
            onChange={(event) => setPasted(event.target.value)}
          />
        </label>
        <p className="muted">
          Paste one from <code>{prompt.command}</code>. It is kept in this browser tab only.
        </p>
        <button className="primary">Sign in</button>
      </form>
    </main>
  );
}
