import { type Level, levels, severityOf } from '../../src/event/level.ts';
import { readLevel } from '../../src/reading/fields.ts';
import { readPinoLevel } from '../../src/reading/pino.ts';

/** pino's own levels are the tens up to 60. */
const endOfPinoScale = 70;

/**
 * Maps the number of a custom level whose name Spanlog does not know. `ranks` has the numbers of all the logger's
 * levels, by name. The result is the nearest known level below, because a logger may have a scale of its own.
 */
export function rankPinoLevel(rank: number, ranks: Readonly<Record<string, number>>): Level | undefined {
  const known = Object.entries(ranks)
    .flatMap(([name, number]) => {
      const level = readLevel(name);
      return level ? [{ level, number }] : [];
    })
    .sort((first, second) => first.number - second.number);
  if (
    rank < endOfPinoScale &&
    known.every(({ level, number }) => number < endOfPinoScale && readPinoLevel(number) === level)
  )
    return readPinoLevel(rank);
  const below = known.findLast(({ number }) => number <= rank)?.level;
  const above = known.find(({ number }) => number > rank)?.level;
  // pino's `fatal: 60` stays defined under a custom `info: 200`, but says nothing about a level between the two.
  if (!above || (below && severityOf[below] <= severityOf[above])) return below ?? 'info';
  return levels[Math.max(0, levels.indexOf(above) - 1)];
}
