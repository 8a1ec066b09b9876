import { startKeycloak } from './keycloak';

/** Keycloak is slow to start, so all the files share one. TEST_KEYCLOAK_URL names one that is already running. */
export default async function globalSetup() {
  if (process.env.TEST_KEYCLOAK_URL) return;
  const keycloak = await startKeycloak();
  Object.assign(globalThis, { keycloak });
  process.env.TEST_KEYCLOAK_URL = keycloak.url;
}
