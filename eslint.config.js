import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The packages that each package may import. */
const IMPORTS = {
  base: [],
  audit: [],
  host: ['audit', 'base'],
  minimal: ['base', 'host/for-minimal'],
  tunnel: ['audit', 'base'],
  sandbox: ['base'],
  report: ['audit', 'base', 'host'],
  manager: ['audit', 'base', 'host', 'report', 'sandbox', 'tunnel'],
};

export default tseslint.config(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['packages/*/src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  Object.entries(IMPORTS).map(([name, allowed]) => ({
    files: [`packages/${name}/src/**/*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: `^@llm-proxy/(?!(${allowed.join('|')})$)` }] }],
    },
  })),
);
