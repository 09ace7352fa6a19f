import { browsers } from './browsers.ts';
import { conda } from './conda.ts';
import type { Ecosystem } from './ecosystem.ts';
import { go } from './go.ts';
import { java } from './java.ts';
import { node } from './node.ts';
import { pnpm } from './pnpm.ts';
import { python } from './python.ts';
import { rust } from './rust.ts';
import { system } from './system.ts';
import { uv } from './uv.ts';
import { asdf, homebrew, mise, toolCache } from './version-managers.ts';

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
  node,
  pnpm,
  go,
  rust,
  java,
  browsers,
];
