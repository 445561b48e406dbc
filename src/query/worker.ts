import { serve } from '../disk/threads.ts';
import { fingerprints } from './fingerprints.ts';
import { packStats } from './stats.ts';

serve({ fingerprints, packStats });
