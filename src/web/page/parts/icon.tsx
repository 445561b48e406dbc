import type { VNode } from 'preact';

const RING = 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z';

// Strokes on a grid of 24.
const PATHS = {
  activity: 'M3 12h4l3-7 4 14 3-7h4',
  alert: `${RING}M12 7.5v5.5M12 16.4v.1`,
  arrow: 'M5 12h14M14 7l5 5-5 5',
  box: 'M4 5h16v4H4zM5.5 9v10h13V9M10 13h4',
  chart: 'M5 20v-7M12 20V4M19 20V9',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  clock: `${RING}M12 7v5l3 2`,
  copy: 'M9 9h11v11H9zM15 9V4H4v11h5',
  cross: 'M6.5 6.5l11 11M17.5 6.5l-11 11',
  dash: 'M7 12h10',
  down: 'M12 5v14M7 14l5 5 5-5',
  eye: 'M2.5 12c4.5-8.5 14.5-8.5 19 0-4.5 8.5-14.5 8.5-19 0zM12 9.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5z',
  file: 'M6 3h8l5 5v13H6zM13.5 3v5.5H19',
  folder: 'M3 6h6l2 2.5h10V19H3z',
  key: 'M8 11a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM11.5 12.5L20 4M16.5 7.5l3 3',
  pause: 'M9 6v12M15 6v12',
  pencil: 'M4 20l1-4.5L16.5 4 20 7.5 8.5 19zM14 6.5l3.5 3.5',
  play: 'M8 5.5v13l10.5-6.5z',
  plus: 'M12 5v14M5 12h14',
  question: 'M8.5 9a3.5 3.5 0 1 1 5 3.2c-1 .5-1.5 1.2-1.5 2.3M12 18.4v.1',
  retry: 'M19.5 13a7.5 7.5 0 1 1-2-6L20 9.5M20 4.5v5h-5',
  rules: 'M4 6l1.5 1.5L8 5M4 12l1.5 1.5L8 11M4 18l1.5 1.5L8 17M12 6h8M12 12h8M12 18h8',
  search: 'M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM16 16l4.5 4.5',
  send: 'M20 4L4 11l6.5 2.5L13 20zM20 4l-9.5 9.5',
  trash: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13',
  tray: 'M3 13l3-8h12l3 8v6H3zM3 13h5l1.5 2.5h5L16 13h5',
  undo: 'M8 5L4 9l4 4M4 9h10.5a5 5 0 0 1 0 10H10',
  up: 'M12 19V5M7 10l5-5 5 5',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
