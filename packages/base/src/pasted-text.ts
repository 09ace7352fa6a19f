const FENCED = /^(\s*)```[\w ]*(\n.*\n)[ \t]*```\s*$/s;
const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;
const STRING_OR_LAST_COMMA = /"(?:[^"\\\n]|\\.)*"?|,(?=\s*[\]}])/g;

/** Undoes what copying from a page or a chat does to YAML or JSON. Every line keeps its number. */
export function tidyPasted(given: string): string {
  const text = given
    .replace(/\r\n?/g, '\n')
    .replace(/[\u00a0\u2007\u202f]/g, ' ')
    .replace(/[\u200b\uFEFF]/g, '')
    .replace(FENCED, '$1$2');
  // Comments are removed only if the rest is JSON. In YAML, `//` and `/*` are parts of URLs and globs.
  const withoutComments = blankOutsideStrings(text, STRING_OR_COMMENT);
  return isJson(blankOutsideStrings(withoutComments, STRING_OR_LAST_COMMA)) ? withoutComments : text;
}

const blankOutsideStrings = (text: string, stringOrOther: RegExp): string =>
  text.replace(stringOrOther, (match) => (match.startsWith('"') ? match : match.replace(/[^\n]/g, ' ')));

function isJson(text: string): boolean {
  try {
    return typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}
