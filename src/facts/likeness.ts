export const CONFIDENCES = ['low', 'medium', 'high'] as const;
export type Confidence = (typeof CONFIDENCES)[number];

/** A subfolder that a file may belong in. */
export interface Suggestion {
  /** The path below the folder of examples. */
  folder: string;
  /** From 0 to 1. */
  score: number;
  /** Its nearest example. */
  file: string;
  /** The file's words that speak most for it. */
  words: string[];
}

/** How a file compares with a folder of examples. */
export interface Likeness {
  /** Missing where no subfolder is clearly the one. */
  chosen?: Suggestion;
  reason: string;
  /** The best few, whether or not one was chosen. */
  suggestions: Suggestion[];
  examples: number;
  unreadable: number;
}

export interface LikeQuestion {
  /** Absolute, or relative to the inbox's `into`. */
  folder: string;
  confidence: Confidence;
  /** For suggestions: nothing will be filed by this answer. */
  isOnlyAsked?: boolean;
}
