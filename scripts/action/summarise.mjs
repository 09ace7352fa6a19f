import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';

const { STATE_DIR: stateDir, GITHUB_STEP_SUMMARY } = process.env;
const CLI = `${import.meta.dirname}/../../dist/llm-proxy-manager.cjs`;

/** Writes the run's report to the step summary, unless an earlier step has. */
export function summarise() {
  const done = `${stateDir}/summarised`;
  if (existsSync(done) || !existsSync(`${stateDir}/runs`)) return;
  const report = ['report', '--config=/dev/null', `--state-dir=${stateDir}`, '--all', '--markdown'];
  try {
    appendFileSync(GITHUB_STEP_SUMMARY, execFileSync(process.execPath, [CLI, ...report], { maxBuffer: 2 ** 26 }));
    writeFileSync(done, '');
  } catch {
    // The command has said why, and the step's result stays that of the run.
  }
}
