import type { Agent } from './agent.ts';

export const qwenCode: Agent = {
  owns: ['.qwen'],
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
