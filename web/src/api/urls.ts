/** The address of one of the server's routes. It is found from the page's own, so a proxy may add any path prefix. */
export function routeUrl(route: string): string {
  return new URL(route, location.href).href;
}

export const GRAPHQL_URL = routeUrl('graphql');
export const SOCKET_URL = GRAPHQL_URL.replace(/^http/, 'ws');
