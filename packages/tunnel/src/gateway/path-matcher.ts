import picomatch from 'picomatch';

const MAX_DECODINGS = 3;
/**
 * A backslash, a `#`, a control character, or a segment such as `..` or `..;`. A server may resolve it to another
 * path.
 */
// eslint-disable-next-line no-control-regex
const MAY_CLIMB = /[\\#\x00-\x1f]|\/\.[. ]*([/;?]|$)/;
const ANY_ESCAPE = /%[\da-f]{2}/gi;
const ESCAPE_OTHER_THAN_SLASH = /%(?!2F)[\da-f]{2}/gi;

const decode = (text: string, escapes: RegExp): string =>
  text.replace(escapes, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));

const upperCaseSlashEscapes = (text: string): string => text.replaceAll('%2f', '%2F');

/** The path as sent, and after each round of decoding. Empty if escapes are left after `MAX_DECODINGS` rounds. */
function decodingsOf(path: string, escapes: RegExp): string[] {
  const decodings = [path];
  let current = path;
  for (let round = 0; round <= MAX_DECODINGS; round++) {
    const next = decode(current, escapes);
    if (next === current) return decodings;
    decodings.push(next);
    current = next;
  }
  return [];
}

/**
 * Builds the check of a path against a rule's globs. Servers differ in how often they decode, so every form must
 * match.
 */
export function pathMatcher(globs: string[] | undefined): (path: string) => boolean {
  if (!globs) return () => true;
  const matches = picomatch(globs.map(upperCaseSlashEscapes), { dot: true });
  const allMatch = (paths: string[]): boolean => paths.length > 0 && paths.every((path) => matches(path));
  return (sentPath) => {
    // apt asks for /./Release. A `.` segment leads nowhere else, so it is dropped and not refused.
    const path = upperCaseSlashEscapes(sentPath).replace(/\/\.(?=\/)/g, '');
    const decodings = decodingsOf(path.replaceAll('%2F', '/'), ANY_ESCAPE);
    if (decodings.length === 0 || decodings.some((decoded) => MAY_CLIMB.test(decoded))) return false;
    if (allMatch(decodings)) return true;

    // An encoded slash may instead be part of one segment, as in group%2Fproject. That is allowed only if nothing is
    // encoded twice, and there is no `?` or `;` at which a server could cut the decoded path short.
    const isEncodedTwice = path.includes('%25');
    const mayBeCutShort = /[?;]/.test(decodings.at(-1) ?? '');
    return !isEncodedTwice && !mayBeCutShort && allMatch(decodingsOf(path, ESCAPE_OTHER_THAN_SLASH));
  };
}
