import {
  closeSync,
  fchmodSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { Chain, sha256 } from './chain.ts';
import { readLines } from './lines.ts';
import { FORMAT, type AuditRecord, type Entry, type Recorder, type RunIdentity } from './records.ts';
import { Tally } from './tally.ts';

const LETS_OUT = new Set<Entry['type']>(['request', 'egress_open', 'forward_open', 'publish_open', 'update']);

const COPY_BLOCK_BYTES = 1024 * 1024;

export interface OpenOptions {
  /** Claims the file for this process, or says that another has it. */
  lock: (fd: number) => boolean;
  /** Sees each record that the file already holds. */
  replay?: (record: AuditRecord) => void;
}

/** The one writer of a run's log. Writes are synchronous: when `append` returns, the kernel has the record. */
export class AuditLog implements Recorder {
  private readonly chain = new Chain();
  private readonly tally = new Tally();
  private readonly fd: number;
  private readonly runFields: string;
  /** The current second, and its ISO form up to the milliseconds. */
  private second = { start: NaN, text: '' };
  private inode = 0;
  private size = 0;
  /** A crash left the last line without its newline. */
  private lineIsOpen = false;

  /** Opens a new log, or continues the one that this run left. Throws with the cause as a phrase. */
  constructor(
    readonly path: string,
    private readonly run: RunIdentity,
    options: OpenOptions,
  ) {
    this.runFields = JSON.stringify({ runId: run.runId, attempt: run.attempt }).slice(1, -1);
    this.fd = openSync(path, 'a+', 0o600);
    try {
      this.resume(options);
    } catch (error) {
      closeSync(this.fd);
      throw error;
    }
  }

  append(entry: Entry): string {
    // A record that lets something out of the sandbox must go to the file that readers will find, so the file is
    // checked first. Other records say what has already happened, and are written wherever the file now is.
    if (LETS_OUT.has(entry.type) && !this.isInPlace()) throw new Error('the file was moved, deleted or changed');
    const { chain } = this;
    // Joined as text for speed, since this runs twice for each call. None of these values needs escaping.
    const prev = chain.head ? `"${chain.head}"` : 'null';
    const torn = chain.torn ? `,"torn":"${chain.torn}"` : '';
    const opening = `{"v":${FORMAT},"seq":${chain.nextSeq},"time":"${this.now()}",${this.runFields},"prev":${prev}${torn}`;
    const entryAfterBrace = JSON.stringify(entry).slice(1);
    const line = `${opening},${entryAfterBrace}`;
    this.write(`${this.lineIsOpen ? '\n' : ''}${line}\n`);
    this.lineIsOpen = false;
    const hash = sha256(line);
    chain.advance(hash);
    this.tally.add(entry);
    return hash;
  }

  /** Writes the totals, flushes to disk and closes. A log that went missing is put back whole. */
  seal(reason: string): void {
    try {
      this.append({ type: 'stop', reason, totals: this.tally.totals });
      fsyncSync(this.fd);
    } finally {
      if (!statSync(this.path, { throwIfNoEntry: false })) this.restore();
      closeSync(this.fd);
    }
  }

  private resume({ lock, replay }: OpenOptions): void {
    if (!fstatSync(this.fd).isFile()) throw new Error('it is not a regular file');
    if (!lock(this.fd)) throw new Error('another running proxy writes to it');
    for (const line of readLines(this.path)) {
      const fault = this.chain.follow(line);
      if (fault) throw new Error(`line ${this.chain.lines} does not verify: ${fault}`);
      this.lineIsOpen = !line.terminated;
      if (line.record) {
        this.tally.add(line.record);
        replay?.(line.record);
      }
    }
    if (this.chain.torn && !this.lineIsOpen) throw new Error('its last line is not an audit record');
    const owner = this.chain.run ?? this.run;
    if (owner.runId !== this.run.runId || owner.attempt !== this.run.attempt) {
      throw new Error(`it is the log of run ${owner.runId}/${owner.attempt}`);
    }
    fchmodSync(this.fd, 0o600);
    const { ino, size } = fstatSync(this.fd);
    this.inode = ino;
    this.size = size;
  }

  private isInPlace(): boolean {
    const now = statSync(this.path, { throwIfNoEntry: false });
    return now?.ino === this.inode && now.size === this.size;
  }

  /** In ISO form. Formatting a date is slow, so that is done once a second. */
  private now(): string {
    const time = Date.now();
    const start = time - (time % 1000);
    if (start !== this.second.start) this.second = { start, text: new Date(start).toISOString().slice(0, -4) };
    return `${this.second.text}${String(time - start).padStart(3, '0')}Z`;
  }

  private write(text: string): void {
    const length = Buffer.byteLength(text);
    let written = 0;
    try {
      written = writeSync(this.fd, text);
      while (written < length) written += writeSync(this.fd, Buffer.from(text), written);
      this.size += written;
    } catch (error) {
      // A full disk takes part of a record. Take that part back, so that the chain goes on once there is room.
      if (written > 0) ftruncateSync(this.fd, this.size);
      throw error;
    }
  }

  /** Copies a deleted or moved log back to its path, through the descriptor that is still open. */
  private restore(): void {
    const copy = openSync(this.path, 'wx', 0o600);
    const block = Buffer.allocUnsafe(COPY_BLOCK_BYTES);
    let position = 0;
    for (;;) {
      const count = readSync(this.fd, block, 0, block.length, position);
      if (count === 0) break;
      writeFileSync(copy, block.subarray(0, count));
      position += count;
    }
    fsyncSync(copy);
    closeSync(copy);
  }
}
