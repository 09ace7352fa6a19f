// For `doctor`: the project's files that look as if they hold secrets, and whether hiding them is enough.
import { basename, relative } from 'node:path';
import { isWithinAny, readSmallFile } from '@llm-proxy/base';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { filesOf, subTree } from '../files/tree.ts';
import { realGit } from '../git/repository.ts';
import { findGit } from '../git/run-git.ts';
import { writableSources, type WorkspaceRequest } from '../request.ts';
import { findHidden } from './hide.ts';
import { readHostRepositories } from './look-around.ts';
import { isEnvFile, shownBy, survey } from './survey.ts';

const MOST_FILES = 30;
const OTHERS_FOLDER = /\/(node_modules|site-packages|vendor|target|testdata|fixtures)$/;
const SAMPLE = /example|sample|template|\.dist$|defaults/;

/** A name, and what such a file must also hold. */
const KINDS: [name: RegExp, text: RegExp][] = [
  [/\.tfstate(\.backup)?$|^(\.netrc|\.pgpass|\.git-credentials|id_(rsa|ecdsa|ed25519)|master\.key)$/, /^/],
  [/^(\.npmrc|\.yarnrc(\.yml)?)$/, /(_authToken|_auth|_password|npmAuthToken|npmAuthIdent)"?\s*[=: ]\s*"?[^\s"$]/],
  [/\.(pem|key)$|^(credentials|service.account.*)\.json$/, /PRIVATE KEY|client_secret/],
  [/\.tfvars$|^(\.pypirc|auth\.json|secrets?\.(json|ya?ml|toml))$/, /secret|token|password|key/i],
];
const SECRET_VARIABLE =
  /^[^#\n]*(SECRET|TOKEN|PASS|KEY|DSN|CREDENTIAL)\w*\s*[=:]\s*["']?[^\s"'$]|:\/\/[^\s/@]*:[^\s/@]+@/im;

export interface LikelySecret {
  /** From the working folder. */
  path: string;
  isHidden: boolean;
  /** The agent can read git's history, whatever is hidden. */
  isInHistory: boolean;
}

/** `hiddenFolders` are the folders that no sandbox sees, and `store` is that of the workspaces. */
export async function findLikelySecrets(
  request: WorkspaceRequest,
  hiddenFolders: string[],
  store: string,
): Promise<LikelySecret[]> {
  const { workdir, hostEnv } = request;
  const project = survey(request, hiddenFolders);
  const { files, folders } = findHidden(request, shownBy(project, request.mounts));
  const hidden = [...files, ...folders];
  const own = subTree(project.writable, toRaw(workdir), (folder) => OTHERS_FOLDER.test(folder));
  const likely = [...filesOf(own)].map(fromRaw).filter(looksSecret);
  const paths = [...new Set([...likely.slice(0, MOST_FILES), ...hidden.slice(0, MOST_FILES)])].sort();
  if (paths.length === 0) return [];

  const reach = { roots: writableSources(request.mounts), hidden: hiddenFolders };
  const program = findGit(hostEnv, reach.roots);
  const { main } = await readHostRepositories({ program, hostEnv, workdir, reach, tree: project.writable, store });
  const isInHistory = async (path: string): Promise<boolean> => {
    if (!program || !main) return false;
    const git = realGit(program, main).with({ GIT_LITERAL_PATHSPECS: '1' });
    return (await git.run(['rev-list', '--all', '--max-count=1', '--', path]).catch(() => '')) !== '';
  };
  const found: LikelySecret[] = [];
  for (const path of paths)
    found.push({
      path: relative(workdir, path),
      isHidden: isWithinAny(path, hidden),
      isInHistory: await isInHistory(path),
    });
  return found;
}

function looksSecret(path: string): boolean {
  const name = basename(path);
  if (SAMPLE.test(name)) return false;
  const pattern = isEnvFile(path) ? SECRET_VARIABLE : KINDS.find(([kind]) => kind.test(name))?.[1];
  return pattern?.test(readSmallFile(path) ?? '') ?? false;
}
