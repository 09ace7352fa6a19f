// The nine real agents: how each is started with no set-up, and what a model says to make it write a file.
import { dirname } from 'node:path';
import { runsOnce, shellTool } from './agent-scripts.js';
import { CLIENTS, LTS_NODE, ROOT, SYSTEM_PATH } from './world.js';

export const TASK = 'write the file';
const WRITE = 'echo "made in $RUN_ID" > result.txt';

const SUBMIT = 'echo COMPLETE_TASK_AND_SUBMIT_FINAL_OUTPUT';

export const AGENTS = {
  'Claude Code': { command: ['claude', '-p', TASK] },
  Codex: { command: ['codex', 'exec', TASK] },
  OpenCode: { command: ['opencode', 'run', TASK] },
  // It has no tools: it edits by the blocks in a reply.
  Aider: {
    command: ['aider', '--message', TASK],
    script: () => ({ text: 'result.txt\n```\nmade in r1\n```\n' }),
  },
  'Gemini CLI': { command: ['gemini', '-p', TASK] },
  'Qwen Code': { command: ['qwen', '-p', TASK] },
  'Copilot CLI': { command: ['copilot', '-p', TASK] },
  pi: { command: ['pi', '-p', TASK] },
  'mini-swe-agent': {
    command: ['mini', '-t', TASK],
    script: (call) => ({ tool: shellTool(call, call.raw.includes('result.txt') ? SUBMIT : WRITE) }),
  },
};

export const scriptFor = (name) => AGENTS[name].script ?? runsOnce(WRITE);

/** Several of them need a newer Node than we do. */
export const AGENTS_PATH = [
  `${CLIENTS}/.bin`,
  dirname(LTS_NODE),
  SYSTEM_PATH,
  `${ROOT}/.cache/aider/bin`,
  `${ROOT}/.cache/litellm/bin`,
].join(':');
