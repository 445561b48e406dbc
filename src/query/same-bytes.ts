import { readInto, withOpen } from '../disk/read.ts';

// Small enough for both to stay in the processor's cache.
const PIECE_BYTES = 128 * 1024;
const [leftPiece, rightPiece] = [Buffer.allocUnsafeSlow(PIECE_BYTES), Buffer.allocUnsafeSlow(PIECE_BYTES)];

/** Reads up to the first difference. `onRead` is told which file is next, as the error of a read names none. */
export function sameBytes(left: string, right: string, onRead?: (path: string) => void): boolean {
  onRead?.(left);
  return withOpen(left, (leftFd) => {
    onRead?.(right);
    return withOpen(right, (rightFd) => {
      for (let position = 0; ; position += PIECE_BYTES) {
        onRead?.(left);
        const piece = readInto(leftFd, position, leftPiece);
        onRead?.(right);
        if (!piece.equals(readInto(rightFd, position, rightPiece))) return false;
        if (piece.length < PIECE_BYTES) return true;
      }
    });
  });
}
