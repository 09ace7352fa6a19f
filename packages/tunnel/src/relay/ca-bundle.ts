import { X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { get as httpGet, type Agent, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { dirname, join } from 'node:path';
import { decodeText, homeOf, setting, type Environment } from '@llm-proxy/base';
import { CA_VARIABLES } from './proxy-env.ts';

const TIMEOUT_MS = 5000;
const MAX_BYTES = 64 * 1024;
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

/** Fetches a short text from the gateway. */
export function fetchText(url: URL, agent: Agent, headers?: Record<string, string>): Promise<string> {
  return new Promise<string>((resolve, reject) => {
    const get = url.protocol === 'https:' ? httpsGet : httpGet;
    const request = get(url, { agent, headers }, (response) => {
      readText(response).then(resolve, reject);
    });
    const timer = setTimeout(() => {
      reject(new Error('no answer in 5 s'));
      request.destroy();
    }, TIMEOUT_MS);
    request.on('error', reject).on('close', () => clearTimeout(timer));
  });
}

async function readText(response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const chunk of response) {
    text += String(chunk);
    if (text.length > MAX_BYTES) break;
  }
  if (response.statusCode !== 200) throw new Error(`the answer was ${response.statusCode}`);
  return text;
}

/** The gateway's CA, in PEM. */
export async function fetchCa(url: URL, agent: Agent): Promise<string> {
  const text = await fetchText(url, agent);
  try {
    return new X509Certificate(text).toString();
  } catch {
    throw new Error('the answer was no certificate');
  }
}

export function findSystemBundle(env: Environment, ownPath: string): string | undefined {
  // SSL_CERT_FILE may hold a company's CAs, or be our own bundle from an earlier start.
  return [setting(env, 'SSL_CERT_FILE'), ...SYSTEM_BUNDLES].find(
    (path) => path && path !== ownPath && existsSync(path),
  );
}

/** The files of CAs that the container's tools were told to trust, and will not see once the bundle replaces them. */
export const extraBundles = (env: Environment, ownPath: string): string[] =>
  [...CA_VARIABLES, 'NPM_CONFIG_CAFILE'].flatMap((name) => setting(env, name) ?? []).filter((path) => path !== ownPath);

function readOrEmpty(path: string | undefined): string {
  try {
    return `${decodeText(readFileSync(path ?? '')).trimEnd()}\n`;
  } catch {
    return '';
  }
}

/**
 * Writes the gateway's CA after the CAs in the files `others`. Those stay, because hosts in NO_PROXY are still reached
 * directly.
 */
export function writeBundle(path: string, others: (string | undefined)[], ca: string): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}`;
  const otherCas = new Set(others.map(readOrEmpty));
  writeFileSync(draft, [...otherCas, ca].join(''));
  renameSync(draft, path);
}

/** wget and apt take a CA only from a settings file. Writes those files, and returns the variables that name them. */
export function writeToolSettings(bundle: string, env: Environment): Record<string, string> {
  const copyWithLine = (suffix: string, usersFile: string | undefined, line: string): string => {
    const path = `${bundle}.${suffix}`;
    // The user's file may hold a password, so the copy is private.
    writeFileSync(path, `${readOrEmpty(usersFile)}${line}\n`, { mode: 0o600 });
    return path;
  };
  const usersWgetrc = setting(env, 'WGETRC') ?? join(homeOf(env), '.wgetrc');
  return {
    WGETRC: copyWithLine('wgetrc', usersWgetrc, `ca_certificate = ${bundle}`),
    APT_CONFIG: copyWithLine('apt.conf', setting(env, 'APT_CONFIG'), `Acquire::https::CaInfo "${bundle}";`),
  };
}
