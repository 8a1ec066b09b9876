import '../styles/index.css';
import './console.css';
import { createRoot } from 'react-dom/client';
import { SignedIn } from '../ui/session';
import { ConsolePage } from './console-page';
import { ProviderButton } from './sign-in/provider-button';
import { start } from './sign-in/start';

void start().then(({ provider, token, reason }) => {
  const other = provider && <ProviderButton provider={provider} />;
  createRoot(document.getElementById('root')!).render(
    <SignedIn initialToken={token} initialReason={reason} prompt={{ title: 'Sign in to the console', other }}>
      <ConsolePage />
    </SignedIn>,
  );
});
