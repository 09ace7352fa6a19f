import type { Command } from 'commander';
import { addDoctorCommand } from './doctor-command.ts';
import { addLogsCommand } from './logs-command.ts';
import { addReconcileCommand } from './reconcile-command.ts';
import { addRenderCommand } from './render-command.ts';
import { addReportCommand } from './report-command.ts';
import { addListCommand, addPruneCommand, addSweepCommand } from './stored-run-commands.ts';
import { addTranscriptCommand } from './transcript-command.ts';
import { addUpdateCommand } from './update-command.ts';
import { addVerifyCommand } from './verify-command.ts';
import { addWorkspaceCommands } from './workspace-commands.ts';

export function addOtherCommands(program: Command): void {
  addUpdateCommand(program);
  addWorkspaceCommands(program);
  addLogsCommand(program);
  addTranscriptCommand(program);
  addVerifyCommand(program);
  addReportCommand(program);
  addReconcileCommand(program);
  addListCommand(program);
  addPruneCommand(program);
  addSweepCommand(program);
  addDoctorCommand(program);
  addRenderCommand(program);
}
