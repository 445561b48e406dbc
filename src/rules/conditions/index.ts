import type { Condition } from '../condition.ts';
import { abandoned } from './abandoned.ts';
import { accessed, arrived, created, modified } from './age.ts';
import { beside } from './beside.ts';
import { category } from './category.ts';
import { columns } from './columns.ts';
import { content, contentRegex } from './content.ts';
import { dateSource } from './date-source.ts';
import { date } from './date.ts';
import { duplicate } from './duplicate.ts';
import { entries } from './entries.ts';
import { event } from './event.ts';
import { extension } from './extension.ts';
import { dottedFacts } from './fact.ts';
import { keyword } from './keyword.ts';
import { like } from './like.ts';
import { all, any, not } from './logic.ts';
import { mime } from './mime.ts';
import { name } from './name.ts';
import { path } from './path.ts';
import { regex } from './regex.ts';
import { size } from './size.ts';

export const CONDITIONS: readonly Condition[] = [
  name,
  path,
  extension,
  category,
  keyword,
  regex,
  size,
  modified,
  created,
  accessed,
  arrived,
  date,
  dateSource,
  event,
  beside,
  duplicate,
  abandoned,
  mime,
  content,
  contentRegex,
  columns,
  entries,
  like,
  all,
  any,
  not,
  ...dottedFacts,
];
