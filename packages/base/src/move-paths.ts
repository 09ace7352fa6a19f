/** A folder, and where it is now. */
export type Move = [from: string, to: string];

/** Rewrites each path in a text that lies in a moved folder. The deepest folder counts, and no path is moved twice. */
export function movePaths(text: string, moves: Move[]): string {
  if (!moves.some(([from]) => text.includes(from))) return text;
  const destinations = new Map(moves);
  const folders = [...destinations.keys()].sort((a, b) => b.length - a.length);
  const anyFolder = folders.map((folder) => folder.replace(/[^\w/]/g, '\\$&')).join('|');
  // /app is not in /srv/app, /apps, $(pwd)/app or http://app. It is in file:///app.
  const pathStart = '(?:(?<![\\w.@+~*)}/-])|(?<=file://))';
  const pattern = new RegExp(`${pathStart}(${anyFolder})(?![\\w.@+~-])`, 'g');
  return text.replace(pattern, (folder) => destinations.get(folder) ?? folder);
}
