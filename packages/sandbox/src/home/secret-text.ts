// Settings come along by a list of harmless names. This is a second check, for a secret that somebody wrote into a
// harmless one, such as a hook's command. It can only know the usual forms.

const NAMED_SECRET =
  /(token|secret|passw(or)?d|api[-_]?key|authorization|bearer|credential)s?["']?\s*[=: ]\s*["']?[^\s"'$]*\d[^\s"']{4}/i;
const SECRET_FLAG = /--?[\w-]*(token|secret|password|key)[ =][^\s$-]{8}/i;
const KNOWN_PREFIX = /\b(sk-|ghp_|gho_|github_pat_|glpat-|xox[abp]-|AKIA|AIza|eyJ)[\w-]{8}/;
const LOGIN_IN_URL = /:\/\/[^\s/@]*:[^\s/@]+@/;
/** Webhooks and some MCP servers have their token in the path or the query. */
const TOKEN_IN_URL = /https?:\/\/[^\s"']*[/=](?=[\w-]*\d)[\w-]{24}/;

export const looksLikeSecret = (text: string): boolean =>
  [NAMED_SECRET, SECRET_FLAG, KNOWN_PREFIX, LOGIN_IN_URL, TOKEN_IN_URL].some((pattern) => pattern.test(text));

/** Files that hold secrets wherever they lie, as in a skill's folder. `.git` can have a token in a remote's address. */
export const isSecretName = (name: string): boolean =>
  /^(\.env(\..*)?|\.git|\.netrc|\.npmrc|\.?credentials(\.json)?|(auth|token|secrets?)\.json|id_(rsa|ecdsa|ed25519))$|\.(env|pem|key|p12)$/.test(
    name,
  );
