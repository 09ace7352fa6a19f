// The command line, and then the step summary: a step's timeout-minutes also cancels the action's last step.
import { summarise } from './summarise.mjs';

process.once('beforeExit', () => void summarise());
await import('../../dist/llm-proxy-manager.cjs');
