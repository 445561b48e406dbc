import { Refusal } from '../text/errors.ts';

/** What the page may not do, even with editing on. */
export class Barred extends Refusal {}

/** The files are no longer those that the change was made for. */
export class Outdated extends Refusal {}
