import { hash } from 'node:crypto';
import { Refusal } from '../../refusal.ts';

const MAX_REMEMBERED = 100_000;

/** LiteLLM's ids are long, and would let a reader of the log fetch the response. */
export const digestOf = (id: string): string => hash('sha256', id).slice(0, 32);

/** The stored responses that this run made. The administrator's key would open anybody's. */
export class StoredResponses {
  private readonly tokens = new Map<string, number>();

  add(digests: string[], tokens: number): void {
    for (const digest of digests) this.tokens.set(digest, tokens);
    if (this.tokens.size <= 2 * MAX_REMEMBERED) return;
    for (const oldest of this.tokens.keys()) if (this.tokens.size > MAX_REMEMBERED) this.tokens.delete(oldest);
  }

  /** Refuses an id that is not this run's, and returns how many tokens the ids bring into the call unseen. */
  admit(ids: (string | null)[]): number {
    let most = 0;
    for (const id of ids) {
      const tokens = id === null ? undefined : this.tokens.get(digestOf(id));
      if (tokens === undefined) {
        throw new Refusal(
          'foreign_response_id',
          'The call refers to a stored response, item or cache that this run did not create. Send its content instead.',
        );
      }
      most = Math.max(most, tokens);
    }
    return most;
  }
}
