export default async function globalTeardown() {
  await (globalThis as { keycloak?: { stop(): Promise<unknown> } }).keycloak?.stop();
}
