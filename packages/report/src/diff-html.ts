import { escapeHtml } from './format.ts';
import { linesIn } from './transcript/words.ts';

const MAX_DIFF_CHARACTERS = 500_000;
/** A longer file's diff is folded. */
const OPEN_UP_TO_LINES = 60;
const STYLES = new Map([
  ['+', 'added'],
  ['-', 'removed'],
  ['@', 'key'],
]);

/** A patch, file by file. */
export function diffHtml(patch: string, mostCharacters: number): string {
  const shown = patch.slice(0, Math.min(MAX_DIFF_CHARACTERS, mostCharacters));
  const files = shown.split(/^(?=diff --git )/m).filter(Boolean);
  const rest =
    shown.length < patch.length ? '<p class="key">It is cut here. The diff command prints all of it.</p>' : '';
  return files.map(fileHtml).join('') + rest;
}

function fileHtml(diff: string): string {
  const [heading = '', ...lines] = linesIn(diff.replace(/^GIT binary patch\n[^]*/m, 'A binary file.'));
  const name = heading.replace(/^diff --git a\/(.*) b\/\1$/, '$1');
  const firstHunk = lines.findIndex((line) => line.startsWith('@@'));
  const isNoise = (line: string, at: number): boolean =>
    (firstHunk === -1 || at < firstHunk) && /^(index|---|\+\+\+) /.test(line);
  const body = lines
    .filter((line, at) => !isNoise(line, at))
    .map((line) => `<span class="${STYLES.get(line.charAt(0)) ?? ''}">${escapeHtml(line)}</span>`);
  const open = body.length <= OPEN_UP_TO_LINES ? ' open' : '';
  return `<details class="diff"${open}><summary>${escapeHtml(name)}</summary><pre>${body.join('\n')}</pre></details>`;
}
