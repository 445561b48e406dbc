import { basename } from 'node:path';
import { missingZstd } from '../archive/codecs/zstd.ts';
import { type Format, FORMATS } from '../archive/formats.ts';
import type { Operation } from '../disk/operation.ts';
import { folderTemplate, NameTemplate } from '../templates/paths.ts';
import { codedError } from '../text/errors.ts';
import { fold } from '../text/names.ts';
import { checked, choice, count, fail, flag } from '../values/schema.ts';
import type { Action, DiskPlan, Reversible, Step, StepContext } from './action.ts';
import {
  backTo,
  destinationOf,
  newName,
  type Placing,
  placingSchema,
  placingStep,
  removeResult,
} from './placing.ts';

interface Options extends Placing {
  format?: Format;
  level?: number;
  keep?: boolean;
  bundle?: boolean;
}

export const compress: Action = {
  key: 'compress',
  summary: 'Pack the file into an archive, check that, and remove the file',
  schema: (context) =>
    placingSchema(context, {
      to: folderTemplate(context).optional().describe('The folder. Default: where the file is'),
      as: newName,
      format: choice('format', Object.keys(FORMATS) as Format[]).optional(),
      level: count.optional(),
      keep: flag.optional().describe('Leave the source where it is'),
      bundle: flag.optional().describe('Put all that one pass matched into one archive'),
    }).transform(checked(toStep)),
  undo: (done) => (done.detail.kept ? removeResult(done) : takeOut(done)),
};

function toStep(given: Options): Step {
  const { format = given.bundle ? 'tar.gz' : 'gzip', level, bundle } = given;
  const [least, most] = FORMATS[format].levels;
  if (level !== undefined && (level < least || level > most))
    fail(`the level of ${format} goes from ${least} to ${most}`);
  if (bundle && !FORMATS[format].many)
    fail(`${format} holds one file. For a bundle, use the format zip or tar.gz`);
  const options = {
    ...given,
    as: given.as ?? (bundle ? new NameTemplate('{{ rule }} {{ now }}') : undefined),
  };
  return {
    ...placingStep('compress', options, (at) => plan(options, at)),
    bundles: bundle,
    lacks: () => (format === 'zstd' ? missingZstd() : []).map((message) => ({ message, severity: 'error' })),
    needs: bundle ? ['dir'] : [],
  };
}

function plan(options: Options, at: StepContext): DiskPlan {
  const isMany = at.item.stat.kind === 'folder' || at.isSet;
  const { format = isMany || options.bundle ? 'tar.gz' : 'gzip', level, keep = false } = options;
  if (isMany && !FORMATS[format].many) {
    throw codedError(
      'EREFUSED',
      `${format} holds one file, and this is a ${at.isSet ? 'set' : 'folder'}. Use the format zip or tar.gz`,
    );
  }
  const to = destinationOf(options, at);
  if (at.isSet && !options.as) to.name = String(at.values.stem);
  const ending = `.${FORMATS[format].ending}`;
  if (!options.as || !fold(to.name).endsWith(ending)) to.name += ending;
  const { dir } = at.values;
  const entry = (options.bundle && typeof dir === 'string' && dir ? `${dir}/` : '') + basename(at.item.path);
  return {
    operation: {
      sources: [at.item],
      to,
      recipe: { kind: 'pack', format, level, names: [entry] },
      consumes: !keep,
    },
    follows: true,
    detail: { format, entry },
  };
}

function takeOut({ from, result, sha256, detail, isShared }: Reversible): Operation {
  const { format = '', entry = '', stamp } = detail;
  return {
    sources: [result],
    to: backTo(from),
    recipe: { kind: 'restore', format, name: entry, sha256: sha256 ?? '' },
    unstamp: stamp,
    consumes: !isShared,
  };
}
