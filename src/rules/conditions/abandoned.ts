import { isPartial } from '../../text/temporary.ts';
import { formatDuration } from '../../text/units.ts';
import { duration } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

export const abandoned: Condition = {
  key: 'abandoned',
  summary: 'A partial download that has been seen unchanged for this long',
  schema: () =>
    duration.transform((age) => ({
      cost: COST.stat,
      wants: `unchanged for ${formatDuration(age)}`,
      holds: (file) => {
        if (!isPartial(file.name)) return false;
        // Its own times may be the server's, so only what intray has seen counts.
        const { arrived, since = arrived, now } = file.seen;
        if (now < since + age) file.changesAt = Math.min(file.changesAt, since + age);
        return now >= since + age;
      },
      found: ({ name, seen: { arrived, since = arrived, now } }) =>
        isPartial(name)
          ? `it has been seen unchanged for ${formatDuration(now - since)}`
          : 'it is no partial download',
    })),
};
