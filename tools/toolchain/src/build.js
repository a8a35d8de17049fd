// Compiles apps/, libs/ and tools/ to the same paths under dist/, file for file, and copies each project's assets/.
// Types are not checked here; `npm run typecheck` does that.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { bundlePackages, BUNDLER_FILE, withBundledImports } from './bundled-packages.js';
import { buildSearchData, SEARCH_DATA } from './search-data.js';
import { filesUnder, isTestFile, modifiedMs, ROOT } from './workspace.js';
import { buildWorldData, WORLD_DATA } from './world-data.js';

const VIEWER = 'apps/viewer/';
const VIEWER_INPUTS = [VIEWER, 'libs/core/', 'libs/geo/'];
const VIEWER_PAGE = 'dist/apps/viewer/index.html';

const FOLDERS = ['apps', 'libs', 'tools'];
const files = FOLDERS.flatMap(filesUnder).filter((file) => !isTestFile(file));
const serverFiles = files.filter((file) => !file.startsWith(VIEWER));
const sources = serverFiles.filter((file) => /\/src\/.*(?<!\.d)\.ts$/.test(file));
const assets = serverFiles.filter((file) => file.includes('/assets/'));
const outputOf = (file) => `dist/${file.replace(/\.ts$/, '.js')}`;
const bundlerMs = modifiedMs(BUNDLER_FILE);
const isStale = (file) => Math.max(modifiedMs(file), bundlerMs) >= modifiedMs(outputOf(file));

function removeOrphans() {
  const wanted = new Set([...sources, ...assets].map(outputOf));
  for (const file of FOLDERS.flatMap((folder) => filesUnder(`dist/${folder}`))) {
    const isKept =
      wanted.has(file.replace(/\.map$/, '').replace(/\.d\.ts$/, '.js')) ||
      [`dist/${VIEWER}`, SEARCH_DATA, WORLD_DATA].some((made) => file.startsWith(made));
    if (!isKept) fs.rmSync(path.join(ROOT, file));
  }
}

async function compile() {
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: sources.filter(isStale),
    outbase: '.',
    outdir: 'dist',
    format: 'esm',
    target: 'node20',
    tsconfig: 'tsconfig.base.json',
    sourcemap: 'external',
    logLevel: 'warning',
    write: false,
  });
  for (const { path: file, text } of outputFiles) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, file.endsWith('.js') ? withBundledImports(text, file) : text);
  }
}

async function buildViewer() {
  // The page is bundled with the libraries that it imports, so a change in any of them may reach it.
  const inputs = files.filter((file) => VIEWER_INPUTS.some((folder) => file.startsWith(folder)));
  if (!inputs.includes(`${VIEWER}index.html`)) return;
  if (![...inputs, 'package-lock.json'].some((file) => modifiedMs(file) >= modifiedMs(VIEWER_PAGE))) return;
  const vite = await import('vite');
  await vite.build({ root: path.join(ROOT, VIEWER), logLevel: 'warn' });
}

removeOrphans();
for (const asset of assets.filter(isStale)) fs.cpSync(path.join(ROOT, asset), path.join(ROOT, outputOf(asset)));
await Promise.all([compile(), bundlePackages()]);
await buildSearchData();
await buildWorldData();
await buildViewer();
