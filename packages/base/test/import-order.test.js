import { join } from 'node:path';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import { importOrder } from '../../../scripts/import-order.js';

const cwd = join(import.meta.dirname, '../..');
const config = {
  files: ['**/*.ts'],
  languageOptions: { parser: tseslint.parser },
  plugins: { ours: { rules: { importOrder } } },
  rules: { 'ours/importOrder': 'error' },
};

test.each([
  ['host/src/spend/a.ts', "import '../admit/routes.ts'; import '@llm-proxy/base';", undefined],
  ['host/src/admit/a.ts', "import '../spend/budget.ts';", 'admit lies below spend'],
  ['host/src/admit/ways-out/a.ts', "export * from '../../host.ts';", 'admit lies below host.ts'],
  ['host/src/apis/a.ts', "void import('../admit/routes.ts');", 'apis lies below admit'],
  ['host/src/apis/a.ts', "type A = import('../admit/routes.ts').Route;", 'apis lies below admit'],
  ['sandbox/src/plan/a.ts', "import type { A } from '@llm-proxy/audit';", 'sandbox may not import audit'],
  ['audit/src/a.ts', "import '../../manager/src/manager.ts';", 'by its name'],
  ['host/src/loose.ts', '', 'Add loose.ts'],
])('in %s, the linter judges `%s`', (file, code, words) => {
  const messages = new Linter({ cwd }).verify(code, config, join(cwd, file)).map(({ message }) => message);
  expect(messages).toEqual(words ? [expect.stringContaining(words)] : []);
});
