import { lstatSync, renameSync, statSync } from 'node:fs';
import { transcriptPathOf } from '@llm-proxy/audit';
import { uniqueSuffix } from '@llm-proxy/base';
import type { Undo } from './claim-run.ts';

/**
 * A transcript beside an empty log belongs to an earlier log, which was moved or deleted. It gives up its name to the
 * new log's, and is kept. Returns where it is now.
 */
export function moveOldTranscript(auditLogPath: string, undo: Undo): string | undefined {
  const path = transcriptPathOf(auditLogPath);
  const old = lstatSync(path, { throwIfNoEntry: false });
  if (!old?.isFile() || old.size === 0 || statSync(auditLogPath).size > 0) return undefined;
  const keptAs = transcriptPathOf(`${auditLogPath}.old-${uniqueSuffix()}`);
  renameSync(path, keptAs);
  undo.push(() => renameSync(keptAs, path));
  return keptAs;
}
