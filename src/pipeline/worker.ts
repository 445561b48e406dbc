import { nativeSystem } from '../disk/system.ts';
import { serve } from '../disk/threads.ts';
import { createTasks } from './tasks.ts';

serve(createTasks(nativeSystem()));
