import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { importOrder } from './scripts/import-order.js';

const DENSE_STATEMENTS = [
  {
    selector: 'VariableDeclarator[id.type=ArrayPattern][init.type=ArrayExpression]',
    message: 'Declare each value on its own line.',
  },
  { selector: 'ForStatement[init=null][update]', message: 'Use a while loop.' },
  {
    selector: ':matches(CallExpression, BinaryExpression, LogicalExpression, MemberExpression) > AssignmentExpression',
    message: 'Assign in a statement of its own.',
  },
];

export default tseslint.config(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['packages/*/src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { ours: { rules: { 'import-order': importOrder } } },
    rules: {
      'ours/import-order': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      // A statement does one thing.
      'no-sequences': ['error', { allowInParentheses: false }],
      'no-void': ['error', { allowAsStatement: true }],
      'no-cond-assign': ['error', 'always'],
      'no-multi-assign': 'error',
      'no-nested-ternary': 'error',
      'no-restricted-syntax': ['error', ...DENSE_STATEMENTS],
      // A function does one job.
      'max-lines-per-function': ['error', { max: 70, skipBlankLines: true, skipComments: true }],
      // The library's option types are interfaces that extend what the declarations give.
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'with-single-extends' }],
    },
  },
);
