import { applyTimezone } from '../config/config.ts';
import { findConfig, namedConfig } from '../config/locate.ts';
import { Categories } from '../facts/categories.ts';
import { Refusal } from '../text/errors.ts';
import type { Globals } from './options.ts';
import { complain } from './output.ts';

/** Those of the configuration, if there is one. Its time zone then holds too, as it would for a rule. */
export async function configuredCategories({ config: named }: Globals): Promise<Categories> {
  const file = findConfig(named);
  if (file === undefined) return new Categories();
  try {
    const config = (await import('../config/load.ts')).loadConfig(file);
    applyTimezone(config);
    return config.categories;
  } catch (error) {
    if (!(error instanceof Refusal) || namedConfig(named)) throw error;
    complain(`warning: using the built-in categories, as ${file} does not load. "intray check" says why`);
    return new Categories();
  }
}
