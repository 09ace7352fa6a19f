// Agents add notes of their own to the user's messages. These are the forms of Claude Code 2.1, Codex, Gemini CLI,
// Qwen Code and Copilot CLI 1.0.
import type { Item } from '@llm-proxy/audit';

const TAGS =
  'system-reminder|environment_context|user_instructions|session_context|current_datetime|local-command-caveat';
const LEADING_NOTE = new RegExp(`^\\s*(?:<(${TAGS})>[^]*?</\\1>|# AGENTS\\.md instructions[^]*?</INSTRUCTIONS>)`);

/** What the user said in an item, without the notes before it. Empty for any other item. */
export function usersWords({ role, type, text }: Item): string {
  if (role !== 'user' || type !== 'text') return '';
  let words = text;
  while (LEADING_NOTE.test(words)) words = words.replace(LEADING_NOTE, '');
  return words.trim();
}

export const isReminder = (item: Item): boolean =>
  item.role === 'user' && item.type === 'text' && usersWords(item) === '';
