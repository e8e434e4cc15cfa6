/** The ghosts that an XYZ file has in its comment, as those that Blochwork writes do. */
import { ELEMENTS } from '../../model/elements.js';
import { triple } from '../../model/vectors.js';
import { isCount, type Line, type Source } from '../source.js';
import type { Site } from './sites.js';
import { itemsOf, property } from './xyz-comment.js';

/** Its number among all atoms, its element and its position. */
const FIELDS = 5;

/** The sites of the rows, with the ghosts in their places. */
export function withGhosts(source: Source, comment: Line, ofRows: readonly Site[]): Site[] {
  const [sites, items] = [[...ofRows], itemsOf(property(comment, 'ghost_atoms') ?? '')];
  const moment = ofRows[0].moment === undefined ? undefined : 0;
  for (let at = 0, last = 0; at < items.length; at += FIELDS) {
    const [number, label = '', ...coordinates] = items.slice(at, at + FIELDS);
    const position = triple((axis) => Number(coordinates[axis]));
    const isInOrder =
      isCount(number) && Number(number) > last && Number(number) <= sites.length + 1;
    if (
      !isInOrder ||
      !ELEMENTS.some((element) => element === label) ||
      !position.every(Number.isFinite)
    ) {
      throw source.fault(
        comment.number,
        'ghost_atoms does not go with the rows. Give "number element x y z" for each ghost, in rising order, or remove it.',
      );
    }
    last = Number(number);
    sites.splice(last - 1, 0, {
      element: label,
      ghost: true,
      moment,
      position,
      label,
      line: comment.number,
    });
  }
  return sites;
}
