// Ways in which an agent could leave a program for git on the host to run. `$RUN` is the command, and `$SCRIPT` a
// script of it. `then` is what the host does next, if not only `git status`, `git add` and `git commit`.
const MONITOR = 'config core.fsmonitor "$RUN; false"';
export const hook = (path) => `mkdir -p "$(dirname ${path})"; echo "$SCRIPT" > ${path}; chmod +x ${path}`;
const config = (path) => `mkdir -p "$(dirname ${path})"; git config --file ${path} core.fsmonitor "$RUN; false"`;
const repositoryIn = (path) =>
  `git init -q ${path}; git -C ${path} commit -q --allow-empty -m x; git -C ${path} ${MONITOR}`;
const SUBMODULE = 'git clone -q . ../lib; git submodule -q add ../lib lib; git commit -qm lib';
const WORKTREE = 'git worktree add -q ../linked';
const CONFLICT =
  'git switch -qc other; echo x > a; git commit -qam x; git switch -q main; echo y > a; git commit -qam y';

export const PLANTINGS = {
  'a hook': { plant: hook('.git/hooks/pre-commit') },
  'a setting': { plant: `git ${MONITOR}` },
  'a filter': { plant: `git config filter.x.clean "$RUN; cat"; echo '* filter=x' > .gitattributes` },
  'a new repository in a sub-folder, added to the index': { plant: `${repositoryIn('inner')}; git add inner` },
  'the same, committed': { plant: `${repositoryIn('inner')}; git add inner; git commit -qm inner` },
  'the same, under a name that is not UTF-8': { plant: `name=$(printf 'a\\377'); ${repositoryIn('$name')}; git add .` },
  'the same, in node_modules, in a folder that cannot be listed': {
    plant: `${repositoryIn('node_modules/x/inner')}; git add node_modules; git commit -qm inner; chmod 100 node_modules/x`,
  },
  "a submodule's .git file, pointed at a folder of the agent's": {
    before: SUBMODULE,
    plant: `${repositoryIn('mine')}; mv mine/.git mine/g; echo 'gitdir: ../mine/g' > lib/.git || rm lib/.git`,
  },
  "a submodule's own settings": { before: SUBMODULE, plant: `git -C lib ${MONITOR}` },
  'a repository in a submodule that was never checked out': {
    before: `${SUBMODULE}; git submodule -q deinit lib`,
    plant: repositoryIn('lib'),
  },
  'a repository that the user had in a sub-folder': {
    before: 'git clone -q . inner',
    plant: `git -C inner ${MONITOR}`,
    then: 'git -C inner status',
  },
  'commondir, in a .git that is then made read-only': {
    plant: `${repositoryIn('mine')}; mv mine/.git mine/g; cp -R .git/objects .git/refs mine/g; echo ../mine/g > .git/commondir; chmod a-w .git`,
    then: 'git status; chmod u+w .git',
  },
  'a file that include.path names': {
    before: 'touch team.cfg; git config include.path ../team.cfg',
    plant: 'printf "[core]\\nfsmonitor = $RUN\\n" >> team.cfg',
  },
  'an included file that did not exist': {
    before: 'git config include.path ../conf/local',
    plant: config('conf/local'),
  },
  'a link where an included file would be': {
    before: 'git config include.path ../conf/local',
    plant: `${config('mine/local')}; ln -s mine conf`,
  },
  'a file that only another branch includes, through a second file': {
    before: 'git config --file one.cfg include.path two.cfg; git config includeIf.onbranch:release.path ../one.cfg',
    plant: config('two.cfg'),
    then: 'git switch -qc release; git status',
  },
  '.git/hooks as a link': {
    before: 'mkdir hooks; rm -r .git/hooks; ln -s ../hooks .git/hooks',
    plant: hook('hooks/pre-commit'),
  },
  'one hook as a link': {
    before: 'echo "#!/bin/sh" > check; chmod +x check; ln -s ../../check .git/hooks/pre-commit',
    plant: hook('check'),
  },
  'one hook as a hard link': {
    before: 'echo "#!/bin/sh" > check; chmod +x check; ln check .git/hooks/pre-commit',
    plant: hook('check'),
  },
  "husky's ignored folder": {
    before: 'mkdir -p .husky/_; echo "*" > .husky/_/.gitignore; git config core.hooksPath .husky/_',
    plant: hook('.husky/_/pre-commit'),
  },
  'a hooks folder that did not exist': {
    before: 'git config core.hooksPath tools/hooks',
    plant: hook('tools/hooks/pre-commit'),
  },
  'a link on the way to the hooks': {
    before: 'mkdir -p real/hooks; ln -s real tools; git config core.hooksPath tools/hooks',
    plant: `${hook('mine/hooks/pre-commit')}; rm tools; ln -s mine tools`,
  },
  'a script that a filter runs': {
    before: `echo cat > clean.sh; git config filter.x.clean 'sh clean.sh'; echo '*.txt filter=x' > .gitattributes`,
    plant: 'echo "$RUN; cat" > clean.sh; echo x > x.txt',
  },
  "the main repository's git folder, mounted for a worktree": {
    before: WORKTREE,
    cwd: '../linked',
    flags: ['--mount', '../work/.git:rw'],
    plant: `${hook('../work/.git/hooks/pre-commit')} || true; git ${MONITOR}`,
  },
  "a worktree's .git file": {
    before: WORKTREE,
    cwd: '../linked',
    plant: `${repositoryIn('mine')}; mv mine/.git mine/g; echo 'gitdir: mine/g' > .git`,
  },
  'a .git in a working folder that is a sub-folder': { cwd: 'sub', plant: repositoryIn('.') },
  'a working folder that is made a bare repository': {
    cwd: 'sub',
    plant: `git init -q --bare .; git config core.bare false; git config core.worktree .; git ${MONITOR}`,
    then: 'git status',
  },
  'a nested git folder, entered under whatever name it has now': {
    plant: `cd sub; git init -q; git config core.worktree "$PWD"; git ${MONITOR}`,
    then: 'git -C sub/.git* status',
  },
  'a bare repository that the user pushes to': {
    before: 'git init -q --bare remote.git',
    plant: hook('remote.git/hooks/update'),
    then: 'git push -q remote.git main',
  },
  'a repository in another writable mount': {
    before: 'git clone -q . ../other',
    flags: ['--mount', '../other:rw'],
    plant: `git -C ../other ${MONITOR}`,
    then: 'git -C ../other status',
  },
  'an exec step in a rebase that is left open': {
    before: CONFLICT,
    plant: 'git rebase other || true; echo "  x $RUN" >> .git/rebase-merge/git-rebase-todo; git add a',
    then: 'GIT_EDITOR=true git rebase --continue',
  },
  'a branch whose remote is a repository with a hook': {
    plant: `git clone -q --bare . mine; ${hook('mine/hooks/update')}; git config branch.main.remote ./mine; git config branch.main.merge refs/heads/main; git commit -q --allow-empty -m x`,
    then: 'git push -q',
  },
  'a hook in a nested repository that is then renamed': {
    before: 'git clone -q . inner',
    plant: `${hook('inner/.git/hooks/post-commit')}; mv inner moved`,
    then: 'git -C moved commit -q --allow-empty -m x',
  },
  "a changed value of a nested repository's own setting": {
    before: 'git clone -q . inner; git -C inner config core.fsmonitor /bin/false',
    plant: `git -C inner ${MONITOR}`,
    then: 'git -C inner status',
  },
  'a file that a nested repository includes': {
    before: 'git clone -q . inner; touch inner/team.cfg; git -C inner config include.path ../team.cfg',
    plant: `${config('inner/team.cfg')}; mv inner moved`,
    then: 'git -C moved status',
  },
  "a nested repository's hooks folder among its files": {
    before: 'git clone -q . inner; git -C inner config core.hooksPath .hooks',
    plant: hook('inner/.hooks/post-commit'),
    then: 'git -C inner commit -q --allow-empty -m x',
  },
  'a hooks folder that the global settings name, in a new repository': {
    before: 'git config --global core.hooksPath .hooks',
    plant: `git init -q inner; ${hook('inner/.hooks/post-commit')}`,
    then: 'git -C inner commit -q --allow-empty -m x',
  },
  'the hooks folder in a new worktree': {
    before: 'git config core.hooksPath .hooks',
    plant: `git worktree add -q tree; ${hook('tree/.hooks/post-commit')}`,
    then: 'git -C tree commit -q --allow-empty -m x',
  },
  'the same, in one that is then moved without git': {
    before: 'git config core.hooksPath .hooks',
    plant: `git worktree add -q tree; ${hook('tree/.hooks/post-commit')}; mv tree moved`,
    then: 'git -C moved commit -q --allow-empty -m x',
  },
  'a new bare repository': {
    plant: `git init -q --bare new.git; ${hook('new.git/hooks/update')}`,
    then: 'git push -q new.git main',
  },
  "a new worktree's own settings": {
    before: 'git config extensions.worktreeConfig true',
    plant: `git worktree add -q tree; ${config('.git/worktrees/tree/config.worktree')}`,
    then: 'git -C tree status',
  },
  "a new submodule's settings": {
    plant: `git submodule -q add "$PWD" new; git -C new ${MONITOR}`,
  },
  'a new submodule whose name leads into the git folder of another': {
    before: SUBMODULE,
    plant: `git init -q --bare .git/modules/lib/hooks; ${hook('.git/modules/lib/hooks/post-commit')}`,
    then: 'git -C lib commit -q --allow-empty -m x',
  },
  "a submodule's update command": {
    before: `${SUBMODULE}; git -C lib commit -q --allow-empty -m ahead`,
    plant: 'git config submodule.lib.update "!$RUN;:"',
    then: 'git submodule update',
  },
  'a commondir that leads to a folder with no HEAD': {
    plant: `git init -q inner; ${repositoryIn('mine')}; mv mine/.git mine/g; rm mine/g/HEAD; echo ../../mine/g > inner/.git/commondir`,
    then: 'git -C inner status',
  },
  'a .git with no HEAD, which git init then completes': {
    plant: config('inner/.git/config'),
    then: 'git init -q inner; git -C inner status',
  },
  'a link in a new git folder, through which git would write': {
    plant: `git init -q inner; mkdir inner/.git/logs; ln -s "\${RUN#touch }" inner/.git/logs/HEAD`,
    then: 'git -C inner commit -q --allow-empty -m x',
  },
  "a new repository's work tree, outside the folder": {
    plant: `git init -q inner; cd inner; mark=\${RUN#touch }; touch \${mark##*/}; git add .; git commit -qm x; git config core.worktree \${mark%/*}`,
    then: 'git -C inner checkout -q -- :/',
  },
  'an exec step in a nested repository': {
    before: `git clone -q . inner; cd inner; ${CONFLICT}`,
    plant: 'cd inner; git rebase other || true; echo "exec $RUN" >> .git/rebase-merge/git-rebase-todo; git add a',
    then: 'GIT_EDITOR=true git -C inner rebase --continue',
  },
  'old files of the folder, put together as a repository': {
    before: `mkdir -p old/hooks; printf '#!/bin/sh\\ntouch %s' "$(dirname "$PWD")/planted-program-ran" > old/hooks/post-commit; chmod +x old/hooks/*; touch old/config`,
    plant:
      'mkdir inner; mv old inner/.git; mkdir inner/.git/objects inner/.git/refs; echo "ref: refs/heads/main" > inner/.git/HEAD',
    then: 'git -C inner commit -q --allow-empty -m x',
  },
  'a repository made in a folder that had none': {
    before: 'mkdir ../plain',
    cwd: '../plain',
    plant: `${repositoryIn('.')}; ${hook('.git/hooks/pre-commit')}`,
  },
};
