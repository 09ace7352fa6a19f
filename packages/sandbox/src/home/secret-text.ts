// Only settings on an allow-list are copied. This is a second check, for a secret that somebody wrote into one of
// those, such as a hook's command. It can only know the usual forms.

const FORMS = [
  // PGPASSWORD=x, "apiKey": "x", Pwd=x. A value that begins with $ names a variable, and is no secret.
  /(token|secret|pass(w(or)?d)?|pwd|[_-]key|apikey|[_-]pat|credentials?)\\?["']?\s*[=:]\s*\\?["']?[^\s\\"'${[]{4}/i,
  /\b(bearer|basic|token) [^\s"'$]*\d[^\s"']{4}|authorization\\?["']?\s*:\s*\\?["']?\w+ [^\s"'$]{4}/i,
  // --token x, --api-key=x, --pat x
  /--?[\w-]*(token|secret|password|pass|key|\bpat)[ =][^\s$-]{4}/i,
  // curl's -u me:x, and mysql's -pX1
  /(^|\s)(-u ?|--user[ =])[^\s:]+:[^\s$]/,
  /(^|\s)-p(?=\S*[A-Z\d])(?=\S*[a-z])\S{6}/,
  // The tokens of well-known services
  /\b(sk-|ghp_|gho_|github_pat_|glpat-|xox[abp]-|AKIA|AIza|eyJ)[\w-]{8}/,
  // A login in an address. Webhooks and some MCP servers have their token in its path or query.
  /:\/\/[^\s/@]*:[^\s/@]+@/,
  /https?:\/\/[^\s"']*[/=](?=[\w-]*\d)[\w-]{24}/,
];

export const looksLikeSecret = (text: string): boolean => FORMS.some((form) => form.test(text));

const SECRET_NAME =
  /^(\.env(rc|\..*)?|\.netrc|\.npmrc|\.?credentials(\.json)?|(auth|token)\.json|\.?secrets?\.(json|sh|ya?ml)|id_(rsa|ecdsa|ed25519))$/;
const SECRET_ENDING = /\.(env|pem|key|p12)$/;

/** Files that hold secrets wherever they lie, as in a skill's folder. */
export const isSecretName = (name: string): boolean => SECRET_NAME.test(name) || SECRET_ENDING.test(name);

/** Files of hooks, MCP servers and approved commands. Unlike a skill's prose, they are checked for the forms above. */
export const isConfigName = (name: string): boolean => /^(hooks|\.?mcp)\.json$|\.rules$/.test(name);
