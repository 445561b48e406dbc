import { nativeSystem } from '../system.ts';
import { serve } from '../threads.ts';
import { createTasks } from './tasks.ts';

serve(createTasks(nativeSystem()));
