import { summarise, type AuditRecord, type Summary } from '@llm-proxy/audit';
import { describeError, quoted, UserError } from '@llm-proxy/base';

export function readingLog<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      'unreadable',
      `Cannot read the audit log ${quoted(path)}: ${describeError(error)}. Check the path and the file.`,
    );
  }
}

export const readSummary = (path: string, visit?: (record: AuditRecord) => void): Summary =>
  readingLog(path, () => summarise(path, visit));
