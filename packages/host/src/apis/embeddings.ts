import { names, setUser, type Api } from './api.ts';
import { openaiError } from './error-shapes.ts';

export const embeddings: Api = {
  fields: names('model input dimensions encoding_format'),
  identify: setUser,
  errorBody: openaiError,
};
