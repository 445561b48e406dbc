import { statSync } from 'node:fs';
import { join } from 'node:path';
import { findConfig } from '../config/locate.ts';
import { findState } from '../config/state.ts';

/**
 * For root: if the state is another user's, starts this command again as that user, and does not return. Root would
 * otherwise leave folders and files behind that the user's daemon cannot write to.
 */
export async function becomeOwner(named: string | undefined): Promise<void> {
  const found = ownedState(named);
  if (!found || found.uid === 0) return;
  const { runAs } = await import('./run-as.ts');
  runAs(found, findConfig(named));
}

function ownedState(named: string | undefined): { state: string; uid: number; gid: number } | undefined {
  try {
    const state = findState(named);
    const { uid, gid } = statSync(join(state, 'journal.db'), { throwIfNoEntry: false }) ?? statSync(state);
    return { state, uid, gid };
  } catch {
    // There is no state yet, or the command will say what is wrong.
    return undefined;
  }
}
