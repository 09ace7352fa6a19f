import { lstatSync, renameSync, statSync } from 'node:fs';
import { transcriptPathOf } from '@llm-proxy/audit';
import { uniqueSuffix } from '@llm-proxy/base';
import type { Rollback } from './rollback.ts';

/**
 * A transcript beside an empty log belongs to an earlier log, which was moved or deleted. It is renamed, so that
 * the new log's transcript can have the name. Returns its new path.
 */
export function moveOldTranscript(auditLogPath: string, rollback: Rollback): string | undefined {
  const path = transcriptPathOf(auditLogPath);
  const old = lstatSync(path, { throwIfNoEntry: false });
  if (!old?.isFile() || old.size === 0 || statSync(auditLogPath).size > 0) return undefined;
  const keptAs = transcriptPathOf(`${auditLogPath}.old-${uniqueSuffix()}`);
  renameSync(path, keptAs);
  rollback.push(() => renameSync(keptAs, path));
  return keptAs;
}
