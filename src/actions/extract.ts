import { missingDecoders } from '../archive/codecs/programs.ts';
import { knownEncoding } from '../archive/names/encodings.ts';
import { folderTemplate } from '../templates/paths.ts';
import { checked, fail, flag, text } from '../values/schema.ts';
import type { Action, Step } from './action.ts';
import { destinationOf, placingSchema, placingStep, removeResult } from './placing.ts';

const encoding = text.transform(
  checked((name) =>
    knownEncoding(name) ? name : fail(`unknown encoding "${name}". Examples: cp866, shift_jis, gbk`),
  ),
);

const trashTheArchive: Step = {
  action: 'trash',
  templates: [],
  plan: ({ item, previous = item }) => ({ operation: { sources: [previous], to: 'trash', consumes: true } }),
};

export const extract: Action = {
  key: 'extract',
  summary: 'Unpack an archive into a folder, and put the archive into the trash',
  schema: (context) =>
    placingSchema(context, {
      to: folderTemplate(context).optional().describe('The folder. Default: where the archive is'),
      keep: flag.optional().describe('Leave the archive where it is'),
      encoding: encoding.optional().describe('Of names that are not UTF-8. Default: detected'),
    }).transform((options) => {
      const unpack = placingStep('extract', options, (at) => ({
        operation: {
          sources: [at.item],
          to: { ...destinationOf(options, at), name: undefined },
          recipe: { kind: 'unpack', encoding: options.encoding },
          consumes: false,
        },
        follows: true,
      }));
      unpack.lacks = () => missingDecoders().map((message) => ({ message, severity: 'warning' }));
      return options.keep ? [unpack] : [unpack, trashTheArchive];
    }),
  undo: removeResult,
};
