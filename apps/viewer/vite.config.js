import { defineConfig } from 'vite';

const rolldownOptions = { checks: { pluginTimings: false } };

export default defineConfig({
  // Relative, so that the page works under any path prefix.
  base: './',
  worker: { format: 'es', rolldownOptions },
  build: {
    outDir: '../../dist/apps/viewer',
    emptyOutDir: true,
    chunkSizeWarningLimit: 2000,
    reportCompressedSize: false,
    // The content security policy takes fonts from files alone.
    assetsInlineLimit: 0,
    rolldownOptions,
  },
});
