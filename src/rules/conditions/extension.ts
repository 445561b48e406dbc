import { fold } from '../../text/names.ts';
import { commaList, fail } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

/** Takes `pdf`, `.PDF` and `*.pdf` alike. */
export const extensions = commaList((written) => {
  const bare = fold(written).replace(/^\*?\./, '');
  if (/^[^\s*?/[\]{}|.]+(\.[^\s*?/[\]{}|.]+)*$/.test(bare)) return bare;
  return fail(
    `"${written}" is not an extension. Write a list, such as [pdf, docx], or use "name" for a glob`,
  );
});

export const extension: Condition = {
  key: 'extension',
  summary: 'Extensions, such as pdf or tar.gz',
  schema: () =>
    extensions.transform((wanted) => {
      const endings = wanted.map((bare) => `.${bare}`);
      return {
        cost: COST.stat,
        wants: wanted.join(' or '),
        holds: (file) => !file.isFolder && endings.some((ending) => file.foldedName.endsWith(ending)),
        found: ({ ext }) => (ext ? `the extension is ${ext}` : 'it has no extension'),
      };
    }),
};
