// The entry point of the thread that holds one tree's examples.
import { realPath } from '../disk/mounts.ts';
import { statEntry } from '../disk/stat.ts';
import { serve } from '../disk/threads.ts';
import { Examples, type Tree } from './examples.ts';

type Step = 'follow' | 'survey' | 'store' | 'build' | 'judge' | 'expect' | 'report';
export type Tasks = Pick<Examples, Step> & { open: typeof open };

const tasks = { open };
let opened: string | undefined;

/** Returns whether the thread starts afresh: it is new, or the root is a link that now leads elsewhere. */
function open(tree: Tree): boolean {
  const root = realPath(tree.root);
  const kind = statEntry(root)?.kind;
  if (kind !== 'folder')
    throw new Error(kind ? `${tree.root} is not a folder` : `there is no folder ${tree.root}`);
  if (root === opened) return false;
  const examples = new Examples(tree);
  const steps: Step[] = ['follow', 'survey', 'store', 'build', 'judge', 'expect', 'report'];
  Object.assign(tasks, Object.fromEntries(steps.map((step) => [step, examples[step].bind(examples)])));
  opened = root;
  return true;
}

serve(tasks);
