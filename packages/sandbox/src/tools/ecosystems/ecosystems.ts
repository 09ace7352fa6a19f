import { browsers } from './browsers.ts';
import { ccache } from './ccache.ts';
import { composer } from './composer.ts';
import { conda } from './conda.ts';
import type { Ecosystem } from './ecosystem.ts';
import { elixir } from './elixir.ts';
import { go } from './go.ts';
import { java } from './java.ts';
import { node } from './node.ts';
import { hatch, pipenv, poetry } from './outside-venvs.ts';
import { perl } from './perl.ts';
import { pnpm } from './pnpm.ts';
import { preCommit } from './pre-commit.ts';
import { python } from './python.ts';
import { r } from './r.ts';
import { ruby } from './ruby.ts';
import { rust } from './rust.ts';
import { system } from './system.ts';
import { uv } from './uv.ts';
import { asdf, homebrew, mise, toolCache } from './version-managers.ts';
import { yarn } from './yarn.ts';

/** Version managers and the like come first: they hold other ecosystems' installations, which then need no mount. */
export const ECOSYSTEMS: Ecosystem[] = [
  system,
  toolCache,
  asdf,
  mise,
  homebrew,
  conda,
  python,
  uv,
  poetry,
  pipenv,
  hatch,
  node,
  pnpm,
  yarn,
  go,
  rust,
  java,
  ruby,
  r,
  perl,
  elixir,
  composer,
  ccache,
  preCommit,
  browsers,
];
