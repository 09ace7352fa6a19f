import { join } from 'node:path';
import { execa } from 'execa';
import { serving } from './network.js';

export const startNginx = (dir, config) =>
  serving(
    execa('nginx', ['-p', dir, '-c', config, '-e', 'stderr', '-g', 'daemon off; error_log stderr notice;'], {
      reject: false,
    }),
    'start worker process ',
  );

export const nginxTempPaths = (dir) =>
  ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((name) => `${name}_temp_path ${join(dir, 'temp')};`)
    .join(' ');
