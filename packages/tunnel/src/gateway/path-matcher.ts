import picomatch from 'picomatch';

const MAX_DECODINGS = 3;
// eslint-disable-next-line no-control-regex
const MAY_CLIMB = /[\\#\x00-\x1f]|\/\.[. ]*([/;?]|$)/;

const decode = (text: string, escapes: RegExp): string =>
  text.replace(escapes, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));

/** A path as sent, and after each round of decoding. There are none if it never settles. */
function readingsOf(path: string, escapes: RegExp): string[] {
  const readings = [path];
  for (let last = path; readings.length <= MAX_DECODINGS + 1; readings.push(last)) {
    if (decode(last, escapes) === last) return readings;
    last = decode(last, escapes);
  }
  return [];
}

/** Builds the check of a path against a rule's globs. Servers differ in what they decode, so every reading has to pass. */
export function pathMatcher(globs: string[] | undefined): (path: string) => boolean {
  if (!globs) return () => true;
  const oneCase = (text: string): string => text.replaceAll('%2f', '%2F');
  const matches = picomatch(globs.map(oneCase), { dot: true });
  const allMatch = (readings: string[]): boolean => readings.length > 0 && readings.every((one) => matches(one));
  return (sent) => {
    // apt asks for /./Release, which leads nowhere else.
    const path = oneCase(sent).replace(/\/\.(?=\/)/g, '');
    const decoded = readingsOf(path.replaceAll('%2F', '/'), /%[\da-f]{2}/gi);
    if (decoded.length === 0 || decoded.some((reading) => MAY_CLIMB.test(reading))) return false;
    if (allMatch(decoded)) return true;
    // An encoded slash may instead be part of one name, as in group%2Fproject, if nothing could cut the path short.
    const isPlain = !path.includes('%25') && !/[?;]/.test(decoded.at(-1) ?? '');
    return isPlain && allMatch(readingsOf(path, /%(?!2F)[\da-f]{2}/gi));
  };
}
