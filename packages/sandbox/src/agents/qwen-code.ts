// Tested with Qwen Code 0.24.4.
import type { Agent } from './agent.ts';

export const qwenCode: Agent = {
  settingsPaths: ['.qwen'],
  files: ({ api = 'openai', url, model }) => ({
    '.qwen/settings.json': JSON.stringify({
      security: { auth: { selectedType: api, ...(api === 'gemini' && { baseUrl: url }) } },
      tools: { approvalMode: 'yolo' },
      general: { enableAutoUpdate: false },
      privacy: { usageStatisticsEnabled: false },
      model: model && { name: model },
    }),
  }),
};
