import { basename } from 'node:path';
import type { Agent } from './agent.ts';
import { aider } from './aider.ts';
import { claudeCode } from './claude-code.ts';
import { codex } from './codex.ts';
import { copilotCli } from './copilot-cli.ts';
import { geminiCli } from './gemini-cli.ts';
import { miniSweAgent } from './mini-swe-agent.ts';
import { opencode } from './opencode.ts';
import { pi } from './pi.ts';
import { qwenCode } from './qwen-code.ts';

export const AGENTS: Agent[] = [claudeCode, codex, opencode, aider, geminiCli, qwenCode, copilotCli, pi, miniSweAgent];

export const agentStartedBy = ([program = '']: string[]): Agent | undefined =>
  AGENTS.find((agent) => agent.program === basename(program));

/** Whether a command is an agent that is asked to resume a conversation. */
export const asksToResume = (command: string[]): boolean =>
  // A prompt is one argument with spaces in it, and no flag.
  agentStartedBy(command)?.conversations?.resumeArguments.test(
    command
      .slice(1)
      .filter((word) => !/\s/.test(word))
      .join(' '),
  ) ?? false;

/** Whether a file in a session, by its path in the home, is part of an agent's conversations. */
export const isConversation = (homePath: string): boolean =>
  AGENTS.some(({ conversations }) => conversations?.keep.test(homePath));
