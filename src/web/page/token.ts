// Unlike a cookie, storage is not shared with other ports of this host, and is never sent unasked.
const KEY = 'intray-token';

let token: string | null = null;

/** Moves the token out of the address bar, and so out of bookmarks and screenshots. */
export function takeTokenFromUrl(): void {
  const given = new URLSearchParams(location.search).get('token');
  if (given === null) return;
  keepToken(given);
  history.replaceState(null, '', location.pathname + location.hash);
}

export function keepToken(given: string): void {
  // What could not stand in a header is no token of ours.
  token = given.replace(/[^\w-]/g, '');
  try {
    localStorage.setItem(KEY, token);
  } catch {
    // Where storage is forbidden, the token lasts as long as the page.
  }
}

export function currentToken(): string | null {
  try {
    return (token ??= localStorage.getItem(KEY));
  } catch {
    return null;
  }
}
