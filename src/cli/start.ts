#!/usr/bin/env node
// Runs main.ts from V8's code cache, which saves half of a command's start. V8 ignores a cache from another Node.
import { createRequire } from 'node:module';

type Main = (require: NodeJS.Require, path: string, load: (name: string) => Promise<unknown>) => void;

// Importing these would load all that they lazily offer.
const { readFileSync } = process.getBuiltinModule('node:fs');
const { Script } = process.getBuiltinModule('node:vm');

const path = `${import.meta.dirname}/main.js`;
const script = new Script(readFileSync(path, 'latin1'), {
  filename: path,
  cachedData: readFileSync(`${import.meta.dirname}/main.cache`),
});
(script.runInThisContext() as Main)(createRequire(path), path, (name) => import(name));
