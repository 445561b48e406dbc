import type { Fact } from '../fact.ts';

export const mime: Fact<string> = {
  variable: ['text', 'The media type, by the content first and the name second'],
  read: ({ kind }) => ({ value: kind.mime }),
};
