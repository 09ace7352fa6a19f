import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';

/** A CA of the test's own, and a server certificate from it for these names and for 127.0.0.1. */
export function makeCertificates(dir, names) {
  const request = (name, ...more) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
    execaSync(
      'openssl',
      ['req', '-x509', ...key, '-out', `${name}.pem`, '-days', '2', '-subj', `/CN=test ${name}`, ...more],
      { cwd: dir },
    );
  };
  const altNames = `subjectAltName=IP:127.0.0.1${names.map((name) => `,DNS:${name}`).join('')}`;
  request('ca', '-addext', 'keyUsage=keyCertSign');
  request('server', '-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', altNames, '-addext', 'basicConstraints=CA:FALSE');
  return {
    caFile: join(dir, 'ca.pem'),
    tls: { key: readFileSync(join(dir, 'server.key')), cert: readFileSync(join(dir, 'server.pem')) },
  };
}
