import { type ReactNode, useState } from 'react';
import icon from '../icon.svg';
import { words } from '../language/words';
import { Notice } from './notice';

export interface SignInPrompt {
  title: string;
  /** Another way to sign in, shown above the token's field. */
  other?: ReactNode;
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
        {prompt.other}
        <label className="field">
          <span>{words.session.token}</span>
          <input
            type="password"
            autoComplete="off"
            autoFocus={!prompt.other && window === top}
            required
            pattern="\s*(Bearer +)?[\w\-]+\.[\w\-]+\.[\w\-]+\s*"
            title={words.session.tokenShape}
            value={pasted}
            onChange={(event) => setPasted(event.target.value)}
          />
        </label>
        <p className="muted">{words.session.tokenKept}</p>
        <button className={prompt.other ? undefined : 'primary'}>{words.session.signIn}</button>
      </form>
    </main>
  );
}
