import type { Command } from 'commander';
import { addLogCommands } from './log-commands.ts';
import { addReconcileCommand } from './reconcile-command.ts';
import { addRenderCommand } from './render-command.ts';
import { addReportCommand } from './report-command.ts';
import { addUpkeepCommands } from './upkeep-commands.ts';
import { addWorkspaceCommands } from './workspace-commands.ts';

export function addOtherCommands(program: Command): void {
  addWorkspaceCommands(program);
  addLogCommands(program);
  addReportCommand(program);
  addReconcileCommand(program);
  addUpkeepCommands(program);
  addRenderCommand(program);
}
