import { once } from 'node:events';
import { constants } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { toBytes } from '../../../text/bytes.ts';
import { loadNow } from '../../../text/package.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { NOT_FOUND, notInstalled, startLimited } from '../../programs.ts';

// ExifTool's own -stay_open would move a file's time of access, and never ends when its input does.
// A request is one line and so is its answer, with all that comes from a file in hex.
const DRIVER = String.raw`
BEGIN { $Image::ExifTool::configFile = '' }
use Image::ExifTool;
$| = 1;
my ($flags, $unnoticed, $seconds) = map { int } @ARGV;
my $tool = Image::ExifTool->new;
$tool->Options(PrintConv => 0, Duplicates => 1, LargeFileSupport => 1);
while (my $line = <STDIN>) {
  alarm $seconds;
  my ($path, $fast, $composite, @tags) = split ' ', $line;
  $path = pack 'H*', $path;
  my $file;
  if (sysopen($file, $path, $flags | $unnoticed) or sysopen($file, $path, $flags)) {
    $tool->Options(FastScan => $fast, Composite => $composite);
    my $found = $tool->ImageInfo($file, @tags, 'Error');
    for my $key (sort keys %$found) {
      my $value = $found->{$key};
      my $name = $tool->GetGroup($key, 0) . ':' . Image::ExifTool::GetTagName($key);
      print $name, '=', unpack('H*', ref $value eq 'SCALAR' ? $$value : $value), ' ';
    }
  } else { print 'ExifTool:Error=', unpack('H*', $!) }
  print "\n";
  alarm 0;
}`;

/** By name, or by group and name, such as `EXIF:CreateDate`. Of several, the one that ExifTool prefers. */
export class Tags {
  private readonly values = new Map<string, string>();

  constructor(line: string) {
    for (const [name = '', hex = ''] of line.split(' ').map((pair) => pair.split('=')))
      for (const key of [name, name.slice(name.indexOf(':') + 1)])
        if (!this.values.has(key)) this.values.set(key, hex);
  }

  bytes(name: string): Buffer | undefined {
    const hex = this.values.get(name);
    return hex ? Buffer.from(hex, 'hex') : undefined;
  }

  text(name: string): string | undefined {
    return this.bytes(name)?.toString();
  }

  number(name: string): number | undefined {
    const number = parseFloat(this.text(name) ?? '');
    return Number.isFinite(number) ? number : undefined;
  }
}

interface Options {
  /** Stop at the picture's data, and pass over the maker's notes. */
  isQuick?: boolean;
  /** Also give the tags that ExifTool works out from others. */
  composite?: boolean;
}

let ask: ((request: string) => Promise<string>) | undefined;

/** ExifTool is started at first need, and ends with this process, in whose group it runs. */
export async function readTags(file: OpenFile, names: string[], options: Options = {}): Promise<Tags> {
  ask ??= start(file);
  const path = toBytes(file.request.path).toString('hex');
  return new Tags(
    await ask(`${path} ${options.isQuick ? 2 : 0} ${options.composite ? 1 : 0} ${names.join(' ')}\n`),
  );
}

function start({ limits }: OpenFile): (request: string) => Promise<string> {
  const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK, O_NOATIME } = constants;
  const library = join(dirname(loadNow('exiftool-vendored.pl') as string), 'lib');
  const numbers = [O_RDONLY | O_NOFOLLOW | O_NONBLOCK, O_NOATIME, Math.ceil(limits.time / 1000) + 1];
  const child = startLimited('perl', ['-I', library, '-e', DRIVER, ...numbers.map(String)], limits.memory);
  let complaint = '';
  child.stderr.on('data', (chunk: Buffer) => (complaint = chunk.toString().slice(0, 200).trim()));
  const ended = once(child, 'close').catch(() => undefined);
  void ended.then(() => (ask = undefined));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return async (request) => {
    child.stdin.write(request);
    const line = await lines.next();
    if (!line.done) return line.value;
    await ended;
    if (child.exitCode === NOT_FOUND) throw new Error(notInstalled('perl'));
    throw new Error(
      `ExifTool could not read it (${complaint || String(child.signalCode ?? child.exitCode)})`,
    );
  };
}
