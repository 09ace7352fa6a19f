import { quoted } from '@llm-proxy/base';
import { NO_RETRY, Refusal } from '../refusal.ts';

/** Matches names, not paths: `*` crosses the slash in `anthropic/claude-x`. Without `globs`, every model matches. */
export function modelMatcher(globs: string[] = ['*']): (model: string) => boolean {
  const globToRegExp = (glob: string): string =>
    glob
      .replace(/[^\w*?]/g, '\\$&')
      .replace(/\?/g, '.')
      .replace(/\*+/g, '.*');
  const pattern = new RegExp(`^(?:${globs.map(globToRegExp).join('|')})$`);
  return (model) => pattern.test(model);
}

export function modelRefusal(model: string, globs: string[] = []): Refusal {
  return new Refusal('model_not_allowed', `This run may not use ${quoted(model)}, only ${globs.join(', ')}.`, NO_RETRY);
}
