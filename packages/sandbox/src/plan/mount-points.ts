import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isWithin, linksOnTheWay, linkTarget, quoted, statOf, UserError } from '@llm-proxy/base';
import type { Layer, Link } from './sandbox.ts';

export interface MountPoints {
  /** Those that the sandbox itself still has to make. */
  links: Link[];
  /** Takes away the empty files again, which are no work of the agent's. */
  remove: () => void;
}

/**
 * Makes what other layers are mounted on in the folders that we made for the sandbox. Those may be read-only there,
 * or an earlier command may have left a link in them, which the sandbox's tool would follow on the host.
 */
export function makeMountPoints(layers: Layer[], links: Link[]): MountPoints {
  const made = layers.filter(({ role }) => role === 'made');
  const files: string[] = [];
  const placeOf = (target: string): string | undefined => {
    const under = made.some((layer) => isWithin(target, layer.target))
      ? layers.findLast((layer) => layer.target !== target && isWithin(target, layer.target))
      : undefined;
    if (under?.role !== 'made') return undefined;
    const place = under.source + target.slice(under.target.length);
    if (!linksOnTheWay(dirname(place)).some((link) => isWithin(link, under.source))) return place;
    throw linkInTheWay(target);
  };

  for (const { source, target } of layers) {
    const place = placeOf(target);
    if (place && linkTarget(place) !== undefined) throw linkInTheWay(target);
    if (!place || statOf(place)) continue;
    const isFolder = source === undefined || statOf(source)?.isDirectory();
    mkdirSync(isFolder ? place : dirname(place), { recursive: true });
    if (!isFolder) writeFileSync(place, '');
    if (!isFolder) files.push(place);
  }
  const inMade = ({ target }: Link): boolean => made.some((layer) => isWithin(target, layer.target));
  for (const { target, pointsTo } of links.filter(inMade)) {
    const place = placeOf(target);
    if (!place || statOf(place) || linkTarget(place) !== undefined) continue;
    mkdirSync(dirname(place), { recursive: true });
    symlinkSync(pointsTo, place);
    files.push(place);
  }
  const isUnmoved = (place: string): boolean =>
    !linksOnTheWay(dirname(place)).some((link) => made.some(({ source = '' }) => isWithin(link, source)));
  return {
    links: links.filter((link) => !inMade(link)),
    remove: () => files.filter(isUnmoved).forEach((place) => rmSync(place, { force: true, recursive: true })),
  };
}

const linkInTheWay = (target: string): UserError =>
  new UserError(
    'link_in_the_way',
    `Nothing can be mounted at ${quoted(target)}, because a link is in the way. Start another run, or leave that --mount out.`,
  );
