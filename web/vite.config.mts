import { resolve } from 'node:path';
import { defineConfig } from 'vite';
import { compressAssets } from './compress-assets.mjs';

/**
 * Each page is NAME.html in this folder, and the server offers it at /NAME. GraphiQL takes most of the build's time,
 * and `BUILD_PAGES=inbox,console` leaves it out.
 */
const PAGES = process.env.BUILD_PAGES?.split(',') ?? ['graphiql', 'inbox', 'console'];

/** Where `npm run dev:web` sends the API's requests. */
const API = `http://127.0.0.1:${process.env.PORT ?? 4000}`;

export default defineConfig({
  // Relative links work under any path prefix.
  base: './',
  publicDir: false,
  plugins: [compressAssets()],
  server: { proxy: { '/graphql': { target: API, ws: true }, '/imports': API, '/console/oidc': API } },
  build: {
    outDir: '../dist/web',
    emptyOutDir: true,
    // The content security policy refuses data: URLs unless a page asks for them.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    // GraphiQL's editor, Monaco, comes in chunks of over 2 MB.
    chunkSizeWarningLimit: 2500,
    rolldownOptions: {
      input: PAGES.map((page) => resolve(import.meta.dirname, `${page}.html`)),
      // React libraries carry "use client" and the like, which mean nothing in a browser bundle.
      checks: { moduleLevelDirective: false },
    },
  },
  // Only module workers can be split, which keeps the formatter out of the GraphQL worker until it is used.
  worker: { format: 'es' },
});
