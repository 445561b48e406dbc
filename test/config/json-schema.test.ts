import { expect, test } from 'vitest';
import { jsonSchema } from '../../src/config/json-schema.ts';

// After a change to the definitions, "npx vitest run -u test/config" writes the file anew.
test('the schema that ships is the one that the definitions give', async () => {
  await expect(`${JSON.stringify(jsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../config/intray.schema.json',
  );
});
