import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const TESTS = ['**/*.test.ts', '**/testing/**'];

/** Which way imports may point. The tags are in each project.json. */
const LAYERS = [
  { sourceTag: 'layer:lib', onlyDependOnLibsWithTags: ['layer:lib'], bannedExternalImports: ['@nestjs/*', '@grpc/*'] },
  { sourceTag: 'layer:platform', onlyDependOnLibsWithTags: ['layer:lib', 'layer:platform'] },
  { sourceTag: 'layer:service', onlyDependOnLibsWithTags: ['layer:lib', 'layer:platform'] },
  { sourceTag: 'layer:program', onlyDependOnLibsWithTags: ['layer:lib', 'layer:platform', 'layer:service'] },
];

export default defineConfig(
  { ignores: ['**/dist', '.nx', '.cache', 'libs/contracts/src/generated'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: TESTS,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { '@nx': nx },
    rules: {
      '@nx/enforce-module-boundaries': [
        'error',
        { depConstraints: LAYERS, checkDynamicDependenciesExceptions: ['.*'] },
      ],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      // An `async` method with no `await` is how an interface's promise gets a rejection instead of a throw.
      '@typescript-eslint/require-await': 'off',
      eqeqeq: ['error', 'smart'],
    },
  },
  { files: TESTS.map((glob) => [glob, '**/*.ts']), extends: [ts.configs.recommended] },
);
