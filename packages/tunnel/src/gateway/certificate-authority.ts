import './reflect-polyfill.ts';
import { createPrivateKey, KeyObject, randomBytes, webcrypto, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import * as x509 from '@peculiar/x509';

const DAY_MS = 86_400_000;
const LEAF_DAYS = 30;
const MAX_CACHED = 1000;
const MAX_COMMON_NAME = 64;
const P256 = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };

const newKeys = (extractable: boolean): Promise<webcrypto.CryptoKeyPair> =>
  webcrypto.subtle.generateKey(P256, extractable, ['sign', 'verify']);
const pemOf = (key: webcrypto.CryptoKey): string =>
  KeyObject.from(key).export({ type: 'pkcs8', format: 'pem' }).toString();

/** Validity starts a day early, in case the client's clock is behind. */
const validFor = (days: number): { notBefore: Date; notAfter: Date } => ({
  notBefore: new Date(Date.now() - DAY_MS),
  notAfter: new Date(Date.now() + days * DAY_MS),
});

/** Issues the certificates with which the gateway ends TLS. */
export class CertificateAuthority {
  private readonly issued = new Map<string, { context: Promise<SecureContext>; renewAt: number }>();
  private leafKeys: Promise<webcrypto.CryptoKeyPair> | undefined;

  private constructor(
    private readonly certificate: x509.X509Certificate,
    private readonly key: webcrypto.CryptoKey,
  ) {}

  static async create(days: number): Promise<CertificateAuthority> {
    const keys = await newKeys(true);
    const certificate = await x509.X509CertificateGenerator.createSelfSigned({
      name: `CN=llm-proxy-tunnel CA ${randomBytes(4).toString('hex')}`,
      keys,
      signingAlgorithm: P256,
      ...validFor(days),
      extensions: [
        new x509.BasicConstraintsExtension(true, 0, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
        await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      ],
    });
    return new CertificateAuthority(certificate, keys.privateKey);
  }

  /** Reads PEM that holds the certificate and its key, in either order. An error's message fits into a sentence. */
  static async load(pem: string): Promise<CertificateAuthority> {
    if (!pem.includes('BEGIN CERTIFICATE') || !/BEGIN (RSA |EC )?PRIVATE KEY/.test(pem)) {
      throw new Error('it must hold a certificate and its unencrypted key, in PEM');
    }
    const certificate = new X509Certificate(pem);
    const key = createPrivateKey(pem);
    if (!certificate.ca || !certificate.checkPrivateKey(key))
      throw new Error('it must hold a CA certificate and the key that belongs to it');
    if (Date.parse(certificate.validTo) < Date.now()) throw new Error(`it expired on ${certificate.validTo}`);
    if (key.asymmetricKeyType !== 'rsa' && key.asymmetricKeyDetails?.namedCurve !== 'prime256v1')
      throw new Error('its key must be RSA or P-256');
    const algorithm = key.asymmetricKeyType === 'rsa' ? { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' } : P256;
    const keyBytes = key.export({ type: 'pkcs8', format: 'der' });
    const signer = await webcrypto.subtle.importKey('pkcs8', keyBytes, algorithm, false, ['sign']);
    return new CertificateAuthority(new x509.X509Certificate(certificate.toString()), signer);
  }

  get certificatePem(): string {
    return `${this.certificate.toString('pem')}\n`;
  }

  /** The certificate and the private key, as `load` reads them. */
  get certificateAndKeyPem(): string {
    return this.certificatePem + pemOf(this.key);
  }

  contextFor(host: string): Promise<SecureContext> {
    const cached = this.issued.get(host);
    const entry =
      cached && cached.renewAt > Date.now()
        ? cached
        : { context: this.issue(host), renewAt: Date.now() + (LEAF_DAYS / 2) * DAY_MS };
    // A wildcard rule lets a client ask for any number of names, so the least recently used is evicted. A Map keeps
    // the order of insertion, and deleting first moves this host to the end.
    this.issued.delete(host);
    this.issued.set(host, entry);
    if (this.issued.size > MAX_CACHED) {
      const [leastRecentHost = ''] = this.issued.keys();
      this.issued.delete(leastRecentHost);
    }
    return entry.context;
  }

  private async issue(host: string): Promise<SecureContext> {
    this.leafKeys ??= newKeys(true);
    const keys = await this.leafKeys;
    const issuerKeyId = this.certificate.getExtension(x509.SubjectKeyIdentifierExtension)?.keyId;
    const leaf = await x509.X509CertificateGenerator.create({
      // Cutting a long name does no harm, because clients check the alternative name.
      subject: [{ CN: [host.slice(-MAX_COMMON_NAME)] }],
      issuer: this.certificate.subjectName,
      publicKey: keys.publicKey,
      signingKey: this.key,
      signingAlgorithm: { ...this.key.algorithm, hash: 'SHA-256' },
      ...validFor(LEAF_DAYS),
      extensions: [
        new x509.BasicConstraintsExtension(false, undefined, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
        new x509.SubjectAlternativeNameExtension([{ type: isIP(host) ? 'ip' : 'dns', value: host }]),
        await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
        // Python 3.13 rejects a certificate without this.
        issuerKeyId
          ? new x509.AuthorityKeyIdentifierExtension(issuerKeyId)
          : await x509.AuthorityKeyIdentifierExtension.create(this.certificate.publicKey),
      ],
    });
    return createSecureContext({ cert: leaf.toString('pem'), key: pemOf(keys.privateKey) });
  }
}
