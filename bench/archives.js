// The undo of a bundle, against that of one a tenth of its size.
import { join } from 'node:path';
import { check, configure, countFiles, INTRAY, race, settle, timed, writeFiles } from './rig.js';

const [FEW, MANY] = [500, 5000];
const FILE_BYTES = 4096;

export const rows = [
  {
    name: `undo of a tar.gz bundle of ${MANY.toLocaleString('en')} files, beside one of ${FEW}`,
    target: `linear: at most ${MANY / FEW} x`,
    async measure(root) {
      const result = await race(
        3,
        () => undoBundle(root, MANY),
        () => undoBundle(root, FEW),
      );
      return { ...result, met: result.ratio <= MANY / FEW };
    },
  },
];

async function undoBundle(root, count) {
  configure(root, [{ name: 'bundle', then: { compress: { to: '.', bundle: true } } }]);
  writeFiles(join(root, 'in'), count, FILE_BYTES);
  await settle();
  timed(root, [...INTRAY, 'run']);
  check(countFiles(join(root, 'in')) === 0 && countFiles(join(root, 'out')) === 1, 'no bundle was made');
  const result = timed(root, [...INTRAY, 'undo', '--last']);
  check(countFiles(join(root, 'in')) === count, 'not every file came back');
  return result;
}
