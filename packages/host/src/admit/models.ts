import { quoted } from '@llm-proxy/base';
import { NO_RETRY, Refusal } from '../refusal.ts';

/** Globs over names, not paths: `*` crosses the slash in `anthropic/claude-x`. No globs match everything. */
export function modelMatcher(globs: string[] = ['*']): (model: string) => boolean {
  const source = (glob: string): string =>
    glob
      .replace(/[^\w*?]/g, '\\$&')
      .replace(/\?/g, '.')
      .replace(/\*+/g, '.*');
  const pattern = new RegExp(`^(?:${globs.map(source).join('|')})$`);
  return (model) => pattern.test(model);
}

export function modelRefusal(model: string, globs: string[] = []): Refusal {
  return new Refusal(
    'model_not_allowed',
    `This run may not use ${quoted(model)}, only ${globs.join(', ')}. Add it with --model.`,
    NO_RETRY,
  );
}
