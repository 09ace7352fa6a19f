/**
 * Sets the top-level `model` of a JSON object that is known to be valid and not empty.
 * It edits the text, because parsing and writing it again would round large integers.
 */
export function replaceModel(json: string, model: string): string {
  // Each escape becomes two plain characters, so every quote that is left begins or ends a string.
  const plain = json.replace(/\\./g, '__');
  const members: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of plain.matchAll(/"[^"]*"|[{}[\],]/g)) {
    if (token === '}' || token === ']') depth--;
    if (depth === 0 && token === '{') {
      start = index + 1;
    } else if (depth === 0 || (depth === 1 && token === ',')) {
      // A top-level member ends here.
      const nameStart = plain.indexOf('"', start);
      const nameEnd = plain.indexOf('"', nameStart + 1) + 1;
      const name: unknown = JSON.parse(json.slice(start, nameEnd));
      if (name !== 'model') members.push(json.slice(start, index));
      start = index + 1;
    }
    if (token === '{' || token === '[') depth++;
  }
  const modelMember = `"model":${JSON.stringify(model)}`;
  return `{${[modelMember, ...members].join(',')}}`;
}
