#!/usr/bin/env node
import { spawnProxy } from '../proxy-process/spawn-proxy.ts';

// Node takes as long to start as all the rest, so the host boots while the command line is still being loaded and read.
const needsProxy = process.platform === 'linux' && ['run', 'start'].includes(process.argv[2] ?? '');
const spareProxy = needsProxy ? spawnProxy({}) : undefined;

// A host that was never greeted ends when its input does.
void import('./commands.ts')
  .then(({ runCommandLine }) => runCommandLine(spareProxy))
  .finally(() => spareProxy?.input.destroy());
