// The changes that the bundles make to http-proxy 1.18.1. None changes what it does with a call.
import { readFileSync } from 'node:fs';

/** Node 22 and later warn of util._extend on every start. */
const NO_EXTEND = ["require('util')._extend", 'Object.assign'];
/** TLS is loaded when an upstream needs it, not on every start. */
const LAZY_TLS = ["require('https')", "{ request: (...args) => require('node:https').request(...args) }"];
/** Redirects are never followed, so the code that could follow them is left out. */
const NO_REDIRECTS = ["require('follow-redirects')", 'null'];

const PATCHES = {
  'common.js': [NO_EXTEND],
  'index.js': [NO_EXTEND, LAZY_TLS],
  'passes/ws-incoming.js': [LAZY_TLS],
  'passes/web-incoming.js': [LAZY_TLS, NO_REDIRECTS],
};

export function patched(name, source) {
  let text = source;
  for (const [before, after] of PATCHES[name] ?? []) {
    if (!text.includes(before))
      throw new Error(`http-proxy's ${name} no longer has ${before}. Update scripts/patch-http-proxy.mjs.`);
    text = text.replace(before, after);
  }
  return text;
}

const PACKAGE = '/node_modules/http-proxy/';

/** A plugin for the bundler. It fails the build if a patch does not apply. */
export const patchHttpProxy = {
  name: 'patch-http-proxy',
  load: {
    filter: { id: /\/node_modules\/http-proxy\/lib\/http-proxy\/.*\.js$/ },
    handler: (path) => patched(path.split('/lib/http-proxy/').at(-1), readFileSync(path, 'utf8')),
  },
  buildEnd(error) {
    const files = [...this.getModuleIds()].filter((path) => path.includes(PACKAGE));
    const missing = Object.keys(PATCHES).find(
      (name) => !files.some((path) => path.endsWith(`/lib/http-proxy/${name}`)),
    );
    if (!error && files.length > 0 && missing)
      throw new Error(`http-proxy no longer has ${missing}. Update scripts/patch-http-proxy.mjs.`);
  },
};
