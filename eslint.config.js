import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

// A folder of src/ may import only from those after it.
const layers = [
  'cli',
  'service',
  'web',
  'editor',
  'operations',
  'engine',
  'commit',
  'like',
  'query',
  'inbox',
  'config',
  'rules',
  'actions',
  'templates',
  'facts',
  'archive',
  'journal',
  'disk',
  'values',
  'text',
];

const importDirection = layers.slice(1).map((layer, index) => {
  const above = `^(\\.\\.\\u002F)+(${layers.slice(0, index + 1).join('|')})\\u002F`;
  const message = `${layer}/ may import only from the layers below it; see docs/design.md.`;
  return {
    files: [`src/${layer}/**`],
    // The threads' tasks also pack and unpack.
    ignores: ['src/disk/worker/{ending,stage}.ts'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: above, message }] }],
      'no-restricted-syntax': ['error', { selector: `ImportExpression[source.value=/${above}/]`, message }],
    },
  };
});

export default defineConfig(
  { ignores: ['dist', 'playground'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createNodeResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      'no-restricted-exports': ['error', { restrictDefaultExports: { direct: true } }],
    },
  },
  importDirection,
);
