import { type Board, type Program, versionData } from './board';
import { valueFields } from './values';

const WAIT = 600;

/** The V2 bootloader. It starts the saved program after a short wait, which a version query does not lengthen. */
export class Bootloader implements Program {
  private readonly hold: () => void;

  constructor(
    private readonly board: Board,
    held: boolean,
  ) {
    this.hold = board.after(WAIT, () => board.restart(board.flash.program));
    if (held) this.hold();
  }

  receive([id]: Uint8Array): void {
    const { board } = this;
    if (id === 0) board.reply(0, versionData(1, 'BOOT_AK80_9_100'));
    else if (id === 1) this.hold();
    // It answers like a servo drive here, and obeys no setpoint.
    else if (id === 4) board.reply(4, Buffer.concat(valueFields(board, 0)));
    else if (id === 29) board.restart();
    else if (id === 100 || id === 101) {
      board.flash.program = id === 100 ? 'servo' : 'mit';
      board.flash.writes += 1;
      board.restart(board.flash.program);
    }
  }
}
