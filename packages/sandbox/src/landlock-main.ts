// The three small programs of the Landlock sandbox. docs/reference/landlock.md says how they fit together.
import { readFileSync, writeSync } from 'node:fs';
import { describeError } from '@llm-proxy/base';
import { launch } from './kinds/landlock/launcher.ts';
import { PLAN_FD, type LandlockPlan } from './kinds/landlock/plan.ts';
import { endProcesses } from './kinds/landlock/processes.ts';
import { supervise } from './kinds/landlock/supervisor.ts';

const readPlan = (): LandlockPlan => JSON.parse(readFileSync(PLAN_FD, 'utf8')) as LandlockPlan;

function fail(error: unknown): never {
  writeSync(2, `${describeError(error)}\n`);
  process.exit(125);
}

process.on('uncaughtException', fail);
const [role, mark] = process.argv.slice(2);
if (role === 'supervise') supervise(readPlan()).catch(fail);
if (role === 'launch') launch(readPlan());
if (role === 'end') endProcesses(Number(mark));
