import { expandGlob, statOf, readSmallFile } from '@llm-proxy/base';

/** Where an installation keeps settings that may hold credentials, and the text of each one's mask. */
const MASK_TEXTS = {
  'etc/npmrc': '',
  'pip.conf': '',
  'etc/pip.conf': '',
  '.condarc': '',
  'gradle.properties': '',
  'conf/settings.xml': '<settings/>\n',
};

/** Bundler's clones, whose remotes may have a password. */
const GEMS_FROM_GIT = ['lib/ruby/gems/*/bundler/gems/*/.git/config', 'lib/ruby/gems/*/cache/bundler/git/*/config'];

/** All that Maven's own settings.xml has, outside its comments. */
const STOCK_ELEMENTS = /^(settings|pluginGroups|proxies|servers|mirrors|mirror|id|mirrorOf|name|url|blocked|profiles)$/;

export function credentialFilesIn(installations: string[]): Record<string, string> {
  const files = installations.flatMap((folder) =>
    Object.entries(MASK_TEXTS).map(([name, maskText]): [string, string] => [`${folder}/${name}`, maskText]),
  );
  for (const path of installations.flatMap((folder) => GEMS_FROM_GIT.flatMap((glob) => expandGlob(folder, glob))))
    files.push([path, '']);
  return Object.fromEntries(files.filter(([path]) => statOf(path)?.isFile() && !isStockMavenSettings(path)));
}

/**
 * Maven's stock settings.xml holds no secret. It is not masked, because Firejail's masks are unreadable, which stops
 * Maven.
 */
function isStockMavenSettings(path: string): boolean {
  const text = path.endsWith('.xml') ? readSmallFile(path)?.replace(/<!--[^]*?-->/g, '') : undefined;
  if (text === undefined || /<url>(?!http:\/\/0\.0\.0\.0\/<)/.test(text)) return false;
  return [...text.matchAll(/<(\w+)/g)].every(([, name]) => STOCK_ELEMENTS.test(name ?? ''));
}
