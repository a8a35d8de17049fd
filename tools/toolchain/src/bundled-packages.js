// Nest, with RxJS and Fastify, zod and protobuf's codec are 850 small modules, which every process would find, read and link one by one as it starts.
// They are joined into a few files in dist/, and the compiled code imports those.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { modifiedMs, ROOT } from './workspace.js';

const FOLDER = 'dist/packages';
const LICENCES = `${FOLDER}/LICENSES.txt`;
const PACKAGES = ['@bufbuild/protobuf/wire', '@nestjs/common', '@nestjs/core', '@nestjs/platform-fastify', 'zod'];

/** What our code imports too, and so must be one copy; then what Fastify and Nest load only for features that are not used. */
const EXTERNAL = [
  'pino',
  'reflect-metadata',
  '@fastify/ajv-compiler',
  '@fastify/fast-json-stringify-compiler',
  'light-my-request',
  '@fastify/multipart',
  '@fastify/static',
  '@fastify/view',
  '@nestjs/microservices',
  '@nestjs/platform-express',
  '@nestjs/websockets',
  'class-transformer',
  'class-validator',
  'file-type',
];

/** The CommonJS packages among them call `require` for Node's own modules. */
const REQUIRE = "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);";

/** Leaves out work that packages do as they load, and that we have no use for. */
const lighterLoading = {
  name: 'lighter-loading',
  setup(bundler) {
    // Nest's logger lists `Headers`, at which Node loads all of `fetch`. The list moves to where it is used.
    bundler.onLoad({ filter: /@nestjs[\\/]common[\\/].*redact\.util\.js$/ }, ({ path: file }) => {
      const code = fs.readFileSync(file, 'utf8');
      const [declaration, list] = /const ENTRY_LIST_TYPES = (\[[^\]]*\]);/.exec(code) ?? [];
      return { contents: list ? code.replace(declaration, '').replaceAll('ENTRY_LIST_TYPES', list) : code };
    });
    // Half of zod is its messages in other languages.
    bundler.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

export const BUNDLER_FILE = path.relative(ROOT, import.meta.filename);

/** The compiled `code` of the absolute path `file`, with its imports of those packages turned to their bundles. */
export function withBundledImports(code, file) {
  const folder = path.relative(path.dirname(file), path.join(ROOT, FOLDER)).replaceAll(path.sep, '/');
  return code.replace(/(?<=^(?:import .*|export .*|\}) from "|\bimport\(")[^"]+/gm, (name) =>
    PACKAGES.includes(name) ? `${folder}/${name}.js` : name,
  );
}

function licenceOf(folder) {
  const read = (file) => fs.readFileSync(path.join(ROOT, folder, file), 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const file = fs.readdirSync(path.join(ROOT, folder)).find((one) => /^licen[cs]e/i.test(one));
  return `${name} ${version}\n\n${file ? read(file) : license}`;
}

export async function bundlePackages() {
  const inputs = [BUNDLER_FILE, 'node_modules/.package-lock.json'];
  if (inputs.every((file) => modifiedMs(file) < modifiedMs(LICENCES))) return;
  fs.rmSync(path.join(ROOT, FOLDER), { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: PACKAGES.map((name) => ({ in: name, out: name })),
    outdir: FOLDER,
    bundle: true,
    splitting: true,
    external: EXTERNAL,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // Of RxJS, this takes the ES modules, from which what Nest does not use is left out.
    alias: { rxjs: './node_modules/rxjs/dist/esm' },
    // Names are kept, for stack traces and for Nest's messages.
    minifyWhitespace: true,
    lineLimit: 160,
    banner: { js: REQUIRE },
    plugins: [lighterLoading],
    metafile: true,
    logLevel: 'warning',
  });
  const folders = Object.keys(metafile.inputs).map((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)[0]);
  fs.writeFileSync(path.join(ROOT, LICENCES), [...new Set(folders)].sort().map(licenceOf).join('\n\n'));
}
