import '../styles/index.css';
import './inbox.css';
import { createRoot } from 'react-dom/client';
import { signIn } from '../sign-in';
import { SignedIn } from '../ui/session';
import { InboxPage } from './inbox-page';

createRoot(document.getElementById('root')!).render(
  <SignedIn
    initialToken={signIn().tokens.token}
    prompt={{ title: 'Sign in to your inbox', command: 'claimbox token --user ID' }}
  >
    <InboxPage />
  </SignedIn>,
);
