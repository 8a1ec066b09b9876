import 'graphiql/setup-workers/vite';
import 'graphiql/style.css';
import './page.css';
import { GraphiQL, HISTORY_PLUGIN, QUERY_BUILDER_PLUGIN } from 'graphiql';
import { createRoot } from 'react-dom/client';
import { signIn } from '../sign-in';
import { dropOpenTabCopy, exampleTabs, headersFor, replaceStoredHeaders } from './tabs';
import { transport } from './transport';

const { tokens, fromLink } = signIn();
if (fromLink) replaceStoredHeaders(sessionStorage, tokens);
dropOpenTabCopy(sessionStorage);

// Tabs and history hold tokens in their headers, so they stay out of localStorage.
// The collections plugin is left out because it writes there regardless.
createRoot(document.getElementById('root')!).render(
  <GraphiQL
    brand="Claimbox"
    transport={transport}
    storage={sessionStorage}
    shouldPersistHeaders
    showPersistHeadersSettings={false}
    plugins={[HISTORY_PLUGIN, QUERY_BUILDER_PLUGIN]}
    defaultTabs={exampleTabs(tokens)}
    defaultHeaders={headersFor('user', tokens)}
    defaultEditorToolsVisibility={tokens.token ? 'variables' : 'headers'}
  />,
);
