// Bundles src/ into dist/. With --install it first installs whatever a fresh clone lacks.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

process.chdir(import.meta.dirname);

const npmCi = (...flags) =>
  execFileSync('npm', ['ci', '--global=false', '--include=dev', '--prefix', '.', ...flags], {
    stdio: ['ignore', 2, 2],
  });

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const hasBundler = existsSync('node_modules/esbuild');
const isInstalled =
  hasBundler && Object.keys(dependencies).every((name) => existsSync(`node_modules/${name}`));
if (process.argv.includes('--install') && !isInstalled) {
  console.error('Installing dependencies.');
  npmCi();
} else if (!hasBundler) {
  // A global install from a git URL runs `prepare` without the development dependencies.
  npmCi('--ignore-scripts');
}

const { build } = await import('esbuild');

// Every start needs these, and they load several times faster as one file than as hundreds.
const bundled = ['commander', 'liquidjs', 'picomatch', 'yaml', 'zod'];

rmSync('dist', { recursive: true, force: true });
const forNode = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  external: Object.keys(dependencies).filter((name) => !bundled.includes(name)),
  // The source of a module stays in memory, and must be scanned at each start.
  minifyWhitespace: true,
  lineLimit: 200,
  logLevel: 'warning',
};

await build({ ...forNode, entryPoints: { intray: 'src/cli/start.ts' }, format: 'esm' });

// The program is one function, which start.ts calls. Cached code cannot use import(), so it is handed one.
const { outputFiles } = await build({
  ...forNode,
  entryPoints: ['src/cli/main.ts'],
  format: 'cjs',
  define: { 'import.meta.url': '__filename' },
  banner: { js: '(function (require, __filename, __import) {' },
  footer: { js: '})' },
  write: false,
});
const main = outputFiles[0].text
  .replace(/\bimport\((?=\s*")/g, '__import(')
  // As ASCII it takes half the memory, and no decoding. esbuild escapes all else, but not regular expressions.
  .replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
writeFileSync('dist/main.js', main);
setFlagsFromString('--no-lazy');
const compiled = new Script(main);
setFlagsFromString('--lazy');
writeFileSync('dist/main.cache', compiled.createCachedData());

await build({
  ...forNode,
  entryPoints: { parser: 'src/facts/process/main.ts' },
  format: 'esm',
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  // The CommonJS packages among the bundled ones ask for Node's own modules with require().
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});

// A thread starts sooner from one CommonJS file, since it then needs no module loader of its own.
await build({
  ...forNode,
  entryPoints: {
    worker: 'src/disk/worker/main.ts',
    query: 'src/query/worker.ts',
    like: 'src/like/worker.ts',
  },
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  define: { 'import.meta.url': '__filename' },
});

await build({
  entryPoints: ['main.tsx', 'style.css', 'index.html', 'icon.svg'].map((name) => `src/web/page/${name}`),
  outdir: 'dist/page',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome111', 'firefox115', 'safari16.4'],
  logLevel: 'warning',
});
