import { useEffect, useState } from 'preact/hooks';

export type Parameters = Record<string, string | undefined>;

export interface Route {
  view: string;
  parameters: Parameters;
}

/** The view is in the address's fragment, so that Back works and no file name reaches a proxy's log. */
export function useRoute(): Route {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  const [view = '', query] = hash.slice(1).split('?');
  const pairs = Array.from(new URLSearchParams(query), ([key, value]) => [key, decode(value)] as const);
  return { view, parameters: Object.fromEntries(pairs) };
}

export function linkTo(view: string, parameters: Parameters = {}): string {
  const pairs = Object.entries(parameters).flatMap(([key, value]) => (value ? [[key, encode(value)]] : []));
  return pairs.length > 0 ? `#${view}?${new URLSearchParams(pairs).toString()}` : `#${view}`;
}

// A URL would spoil the stray bytes of a name that is not UTF-8. JSON's escapes keep them.
function encode(value: string): string {
  return JSON.stringify(value).slice(1, -1);
}

function decode(value: string): string {
  try {
    return JSON.parse(`"${value}"`) as string;
  } catch {
    return value;
  }
}
