import '../styles/index.css';
import './console.css';
import { createRoot } from 'react-dom/client';
import { signIn } from '../sign-in';
import { SignedIn } from '../ui/session';
import { ConsolePage } from './console-page';

createRoot(document.getElementById('root')!).render(
  <SignedIn initialToken={signIn().tokens.token} prompt={{ title: 'Sign in to the console' }}>
    <ConsolePage />
  </SignedIn>,
);
