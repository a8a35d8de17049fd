// Writes the .d.ts files of the public API, and of all that they import, beside the JavaScript in dist/. Their `#libs/…`
// imports then resolve as the JavaScript's do. It loads the compiler, so only `prepare` runs it, and not every build.
import fs from 'node:fs';
import path from 'node:path';
import { filesUnder, modifiedMs, ROOT } from './workspace.js';

const ENTRY = path.join(ROOT, 'libs/ops/api/src/index.ts');
const outDir = path.join(ROOT, 'dist');
const STAMP = 'dist/declarations.stamp';

// An install from git runs `prepare` twice.
const inputs = [...filesUnder('libs'), ...filesUnder('tools/toolchain'), 'tsconfig.base.json', 'package-lock.json'];
const stampMs = modifiedMs(STAMP);
if (inputs.every((file) => modifiedMs(file) < stampMs)) process.exit(0);

const { default: ts } = await import('typescript');
const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.base.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
const emitting = {
  declaration: true,
  emitDeclarationOnly: true,
  noCheck: true,
  stripInternal: true,
  rootDir: ROOT,
  outDir,
};
const program = ts.createProgram([ENTRY], { ...options, ...emitting });

function ownImportsOf(declarations, file) {
  return ts
    .preProcessFile(declarations)
    .importedFiles.map(({ fileName }) => ts.resolveModuleName(fileName, file, options, ts.sys).resolvedModule)
    .filter((module) => module && !module.isExternalLibraryImport)
    .map((module) => path.resolve(module.resolvedFileName));
}

const files = new Set([ENTRY]);
for (const file of files) {
  const { diagnostics } = program.emit(program.getSourceFile(file), (output, text) => {
    fs.mkdirSync(path.dirname(output), { recursive: true });
    fs.writeFileSync(output, text);
    for (const imported of ownImportsOf(text, file)) files.add(imported);
  });
  if (diagnostics.length > 0)
    throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, '\n')}`);
}
fs.writeFileSync(path.join(ROOT, STAMP), '');
