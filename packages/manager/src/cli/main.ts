#!/usr/bin/env node
import { spawnProxy } from '../proxy-process/spawn-proxy.ts';

// Node takes as long to start as all the rest, so the proxy boots while the command line is loaded and read.
const needsProxy = process.platform === 'linux' && ['run', 'start'].includes(process.argv[2] ?? '');
const spareProxy = needsProxy ? spawnProxy({}) : undefined;

// If the spare proxy was not used, closing its input ends it.
void import('./commands.ts')
  .then(({ runCommandLine }) => runCommandLine(spareProxy))
  .finally(() => spareProxy?.input.destroy());
