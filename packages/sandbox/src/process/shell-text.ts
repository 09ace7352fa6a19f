import { shellWord } from '@llm-proxy/base';

/** Shell code that sets these variables. Unlike a tool's flags, it shows in no process list and takes any value. */
export const exportLines = (env: Record<string, string>): string =>
  Object.entries(env)
    .map(([name, value]) => `export ${name}=${shellWord(value)}\n`)
    .join('');
