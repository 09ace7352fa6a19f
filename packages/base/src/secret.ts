import { UsageError } from './user-error.ts';

/** Anything shorter occurs in ordinary text, where masking it would corrupt replies. */
export const SHORTEST_SECRET = 6;

/** Strips what editors and shells add around a key. Its errors never repeat the value. */
export function cleanSecret(text: string, source: string): string {
  const secret = text
    .replace(/[\u200b\uFEFF]/g, '')
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2')
    .trim();
  if (secret === '') throw new UsageError(`${source} is empty. Put the key in it.`);
  if (/^(export\s+)?[A-Z][A-Z0-9_]*(KEY|TOKEN|SECRET)\s*=[^=]/.test(secret)) {
    throw new UsageError(`${source} holds NAME=VALUE. It must hold the key alone.`);
  }
  if (!/^[\x21-\x7e]{1,8192}$/.test(secret)) {
    throw new UsageError(
      `${source} must hold the key alone: one line of at most 8192 ASCII characters, with no spaces.`,
    );
  }
  return secret;
}

export function holdsSecret(text: string, secrets: readonly string[]): boolean {
  return secrets.some((secret) => secret.length >= SHORTEST_SECRET && text.includes(secret));
}

/** Says, for each text, whether a secret is in it. */
export type SecretCheck = (texts: string[]) => Promise<boolean[]>;
