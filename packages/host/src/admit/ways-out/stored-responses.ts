import { hash } from 'node:crypto';
import { Refusal } from '../../refusal.ts';

const MAX_REMEMBERED = 100_000;

/** Only the digest of an id is kept, since the id would let a reader of the log fetch the response. */
export const digestOf = (id: string): string => hash('sha256', id).slice(0, 32);

/** The stored responses that this run made. The key could open those of other runs too, so any other id is refused. */
export class StoredResponses {
  /** How many tokens each response holds, by the digest of its id. */
  private readonly tokens = new Map<string, number>();

  add(digests: string[], tokens: number): void {
    for (const digest of digests) this.tokens.set(digest, tokens);
    // The oldest are forgotten in one batch, once there are twice too many.
    if (this.tokens.size <= 2 * MAX_REMEMBERED) return;
    for (const oldest of this.tokens.keys()) if (this.tokens.size > MAX_REMEMBERED) this.tokens.delete(oldest);
  }

  /**
   * Refuses an id that is not this run's. Returns an estimate of the tokens that the upstream will add to the prompt.
   * That is the largest count, since the ids mostly come from one conversation, where each count includes the earlier ones.
   */
  admit(ids: (string | null)[]): number {
    let maxTokens = 0;
    for (const id of ids) {
      const tokens = id === null ? undefined : this.tokens.get(digestOf(id));
      if (tokens === undefined) {
        throw new Refusal(
          'foreign_response_id',
          'The call refers to a stored response, item or cache that this run did not create. Send its content instead.',
        );
      }
      maxTokens = Math.max(maxTokens, tokens);
    }
    return maxTokens;
  }
}
