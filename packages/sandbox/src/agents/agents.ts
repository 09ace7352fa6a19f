import type { Agent } from './agent.ts';
import { claudeCode } from './claude-code.ts';
import { codex } from './codex.ts';

export const AGENTS: Agent[] = [claudeCode, codex];
