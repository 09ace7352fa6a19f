import { names, setUser, type Api } from './api.ts';
import { openaiError } from './error-shapes.ts';
import { readOpenAiUsage } from './openai-usage.ts';

export const embeddings: Api = {
  fields: names('model input dimensions encoding_format'),
  identify: setUser,
  billing: {
    read: (reading, payload) => {
      readOpenAiUsage(reading, payload?.usage);
      if (reading.usage.inputTokens !== null) reading.usage.outputTokens = 0;
    },
  },
  errorBody: openaiError,
};
