import { defineConfig } from 'vite';

export default defineConfig({
  // Relative, so that the page works under any path prefix.
  base: './',
  worker: { format: 'es' },
  build: { outDir: '../../dist/apps/viewer', emptyOutDir: true, chunkSizeWarningLimit: 2000 },
});
