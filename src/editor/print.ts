import { Document, isScalar, visit } from 'yaml';
import type { Data } from './data.ts';

// Anything else is quoted, so that neither YAML nor `check` reads more into it.
const PLAIN = /^[\p{L}\p{N}]([\p{L}\p{N}_ ./-]*[\p{L}\p{N}])?$/u;

/** Without a last line break. `inline` gives one line. */
export function printYaml(data: Data, inline = false): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar: (_, node) => {
      if (typeof node.value !== 'string') return;
      // Our reader takes true and 2024 as text, so they need no quotes.
      if (/^(true|false|0|[1-9]\d{0,8})$/.test(node.value)) node.value = JSON.parse(node.value);
      else if (!PLAIN.test(node.value))
        node.type = /['\p{C}]/u.test(node.value) ? 'QUOTE_DOUBLE' : 'QUOTE_SINGLE';
    },
    Seq: (_, node) => void (node.flow = inline || node.items.every(isScalar)),
    Map: (_, node) => void (node.flow = inline),
  });
  const options = { lineWidth: 0, nullStr: '', doubleQuotedAsJSON: true, flowCollectionPadding: false };
  return document.toString(options).trimEnd();
}
