import { printable, quoted } from '@llm-proxy/base';
import { modelMatcher } from '@llm-proxy/host';
import type { CheckResult } from './check-result.ts';

const MOST_NAMED = 20;
/** How the names of Claude Code's and Codex's default models begin. */
const USUAL_NAME = /^(claude|gpt)-/;

/** Warns if an agent would ask for a model that LiteLLM does not list. `allowed` are the values of `--model`. */
export function checkModels(listed: string[], allowed: string[]): CheckResult[] {
  if (listed.length === 0 || listed.some((name) => name.includes('*'))) return [];
  const choices = printable(listed.slice(0, MOST_NAMED).join(', ')) + (listed.length > MOST_NAMED ? ' and more' : '');
  const warn = (cause: string): CheckResult[] => [
    { check: 'models', status: 'warn', message: `${cause} Give --model with one of: ${choices}.` },
  ];

  const unlisted = allowed.find((glob) => !listed.some(modelMatcher([glob])));
  if (unlisted !== undefined) return warn(`LiteLLM does not list ${quoted(unlisted)}.`);
  if (allowed.length === 1 || listed.some((name) => USUAL_NAME.test(name))) return [];
  return warn('An agent asks for its own default model, and LiteLLM lists no claude-* or gpt-* model.');
}
