import { serve } from '../disk/threads.ts';
import { fingerprints } from './fingerprints.ts';

serve({ fingerprints });
