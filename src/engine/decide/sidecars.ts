import { basename, dirname } from 'node:path';
import type { Step } from '../../actions/action.ts';
import type { Inbox } from '../../config/config.ts';
import { companionPath } from '../../disk/write/naming.ts';
import type { Facts } from '../../facts/facts.ts';
import { endingOf, isMedia, leaderOf, stemsOf } from '../../text/sets.ts';
import type { Journal } from '../../journal/journal.ts';
import type { StoredRecord } from '../../journal/record.ts';
import type { Rule } from '../../rules/rule.ts';
import { childOf } from '../../text/names.ts';

// Cameras use their numbers again, so a picture or a recording follows only a leader of the same delivery.
const SAME_DELIVERY_MS = 10 * 60_000;

/**
 * For a sidecar that has come after its leader was filed: a rule that takes it to where the leader and its copies
 * are, as part of the leader's `chain`. Nothing, unless just one leader fits. Call it inside `Facts.consult`.
 */
export function ruleToFollow(
  file: Facts,
  inbox: Inbox,
  { leaders, records }: Journal,
): (Rule & { chain: number }) | undefined {
  const { path, now } = file.seen;
  const exists = (other: string): boolean =>
    file.ask(`exists ${other}`, async () => (await file.sources.stat?.(other)) !== undefined);
  const ids = new Set(stemsOf(path).flatMap((stem) => leaders.recordsOf(stem)));
  const fitting = [...ids].flatMap((id) => {
    const first = records.get(id);
    const { from = '', time = '', status, rule } = first?.record ?? {};
    if (
      !first ||
      status !== 'done' ||
      from === path ||
      leaderOf(path, inbox.together ?? [], () => [from]) !== from
    )
      return [];
    if (isMedia(path) && now - Date.parse(time) > SAME_DELIVERY_MS) return [];
    const ending = endingOf(path, from);
    const steps = placesOf(from, records.chain(first.chain)).flatMap(({ action, place }) => {
      const target =
        ending === undefined ? childOf(dirname(place), basename(path)) : companionPath(ending, from, place);
      return exists(place) && !exists(target) ? [stepTo(action, target)] : [];
    });
    return steps.length > 0 ? [{ steps, chain: first.chain, name: rule ?? '' }] : [];
  });
  const [only] = fitting;
  if (!only || fitting.length > 1) return undefined;
  const place = { file: '', line: 0, column: 0 };
  return {
    ...only,
    key: `follows ${only.chain}`,
    isEnabled: true,
    continues: false,
    needs: [],
    place,
    definition: undefined,
  };
}

/** Where a chain has put copies of a file, and then where it has left the file itself. */
function placesOf(origin: string, chain: StoredRecord[]): { action: 'copy' | 'move'; place: string }[] {
  const places: ReturnType<typeof placesOf> = [];
  let at = origin;
  for (const { action, from, to, status } of chain.map(({ record }) => record)) {
    if (status !== 'done' || from !== at || to === null) continue;
    if (action === 'copy') places.push({ action, place: to });
    if (action === 'move' || action === 'rename') at = to;
  }
  return at === origin ? places : [...places, { action: 'move', place: at }];
}

function stepTo(action: 'copy' | 'move', target: string): Step {
  const isMove = action === 'move';
  return {
    action,
    templates: [],
    plan: ({ item }) => ({
      operation: {
        sources: [item],
        to: { folder: dirname(target), name: basename(target), onConflict: 'rename' },
        recipe: isMove ? undefined : { kind: 'copy' },
        consumes: isMove,
      },
      follows: isMove,
    }),
  };
}
