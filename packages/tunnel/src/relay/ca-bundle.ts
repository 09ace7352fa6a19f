import { X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { get as httpGet, type Agent, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { dirname } from 'node:path';
import { decodeText, setting, type Environment } from '@llm-proxy/base';

const TIMEOUT_MS = 5000;
const MAX_BYTES = 64 * 1024;
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

/** The gateway's CA, in PEM. */
export function fetchCa(url: URL, agent: Agent): Promise<string> {
  return new Promise<string>((resolve, reject) => {
    const request = (url.protocol === 'https:' ? httpsGet : httpGet)(
      url,
      { agent },
      (response) => void readCertificate(response).then(resolve, reject),
    );
    const timer = setTimeout(() => {
      reject(new Error('no answer in 5 s'));
      request.destroy();
    }, TIMEOUT_MS);
    request.on('error', reject).on('close', () => clearTimeout(timer));
  });
}

async function readCertificate(response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const chunk of response) if ((text += String(chunk)).length > MAX_BYTES) break;
  if (response.statusCode !== 200) throw new Error(`the answer was ${response.statusCode}`);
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

/** The system's CAs stay in it, because hosts in NO_PROXY are still reached directly. */
export function writeBundle(path: string, systemBundle: string | undefined, ca: string): void {
  const system =
    systemBundle && existsSync(systemBundle) ? `${decodeText(readFileSync(systemBundle)).trimEnd()}\n` : '';
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, system + ca);
  renameSync(`${path}.${process.pid}`, path);
}
