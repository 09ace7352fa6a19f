import {
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  writeFileSync,
} from 'node:fs';
import { sha256, type Recorder, type BodyLine } from '@llm-proxy/audit';

const MAX_FILE_BYTES = 1024 ** 3;
// The log may lie in a folder where an earlier agent could leave a link or a FIFO.
const FLAGS = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NOFOLLOW | constants.O_NONBLOCK;

/** Where the log says that the transcript ends. */
export interface TranscriptEnd {
  end: number;
  /** The log has no seal, so a line may have been written whose digest was not. */
  crashed: boolean;
}

export class TranscriptFile {
  private readonly fd: number;
  private size: number;

  constructor(
    path: string,
    private readonly log: Recorder,
    { end, crashed }: TranscriptEnd,
  ) {
    this.fd = openSync(path, FLAGS, 0o600);
    const stats = fstatSync(this.fd);
    const isPlainFile = stats.isFile() && stats.nlink === 1;
    const hasExpectedSize = stats.size === end || (stats.size > end && crashed);
    if (!isPlainFile || !hasExpectedSize) {
      closeSync(this.fd);
      throw new Error('the file is not as this run left it');
    }
    fchmodSync(this.fd, 0o600);
    ftruncateSync(this.fd, end);
    this.size = end;
  }

  /** Returns the line's offset. If its digest cannot be written to the log, the line is removed again. */
  append(line: BodyLine): number {
    const at = this.size;
    const bytes = Buffer.from(`${JSON.stringify(line)}\n`);
    if (this.size + bytes.length > MAX_FILE_BYTES) throw new Error('the file would pass 1 GiB');
    try {
      writeFileSync(this.fd, bytes);
      this.log.append({
        type: 'transcript',
        callId: line.callId,
        at,
        bytes: bytes.length,
        sha256: sha256(bytes),
      });
    } catch (error) {
      ftruncateSync(this.fd, this.size);
      throw error;
    }
    this.size += bytes.length;
    return at;
  }

  close(): void {
    fsyncSync(this.fd);
    closeSync(this.fd);
  }
}
