import '../styles/index.css';
import './inbox.css';
import { createRoot } from 'react-dom/client';
import { locale } from '../format/locale';
import { words } from '../language/words';
import { signIn } from '../sign-in';
import { SignedIn } from '../ui/session';
import { InboxPage } from './inbox-page';

document.documentElement.lang = locale.language;
document.title = words.title;

createRoot(document.getElementById('root')!).render(
  <SignedIn initialToken={signIn().tokens.token} prompt={{ title: words.session.inboxPrompt }}>
    <InboxPage />
  </SignedIn>,
);
