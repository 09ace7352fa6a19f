// The licence notices of the packages whose code is bundled into dist/.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const NOTICE_FILE = /^(licen[cs]e|copying|notice|copyright)/i;
const RULE = '-'.repeat(80);

/** `chunks` are the bundler's, which say what went into each file. */
export function noticesFor(chunks) {
  const folders = chunks
    .flatMap(({ modules = {} }) => Object.entries(modules))
    .filter(([, { renderedLength }]) => renderedLength > 0)
    .flatMap(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set([...new Set(folders)].map(noticeOf))].sort();
  const preface = 'The files in this folder include code from the packages below, each under its own licence.';
  return `${[preface, ...notices].join(`\n\n${RULE}\n`)}\n`;
}

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder)
    .filter((file) => NOTICE_FILE.test(file))
    .map((file) => readFileSync(join(folder, file), 'utf8').trim());
  if (texts.length === 0 && !license) throw new Error(`${name} states no licence, so it cannot be bundled.`);
  const stated = `The package has no licence file. Its manifest names the licence above${author ? `, and the author ${(author.name ?? author).replace(/ *[<(].*/, '')}` : ''}.`;
  return [`${name} ${version} (${license ?? 'see below'})`, ...(texts.length > 0 ? texts : [stated])].join('\n\n');
}
