//! What `--board` and `--pins` choose.

use super::sdk::SourceOptions;
use crate::{ReadyMade, Result};
use clap::ValueEnum;
use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Board {
    /// This computer, with slcan or SocketCAN and simulated pins
    Host,
    /// An RP2040 with an MCP2515
    Rp2040,
    /// An STM32F207ZG, with two CAN ports
    Stm32f207,
    /// An STM32F405RG, with two CAN ports
    Stm32f405,
    /// An STM32G0B1RE
    Stm32g0b1,
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// The options that `odgen firmware` and `odgen new` share.
#[derive(clap::Args, Debug)]
pub struct BoardOptions {
    /// What the firmware runs on
    #[arg(long, value_name = "BOARD")]
    pub(super) board: Board,

    /// A pin map to use instead of the board's own
    #[arg(long, value_name = "FILE")]
    pins: Option<PathBuf>,

    #[command(flatten)]
    pub(super) source: SourceOptions,
}

impl BoardOptions {
    /// The bit rates that the board can make, in kbit/s; `None` if it takes any.
    pub fn bit_rates(&self) -> Result<Option<Vec<u16>>> {
        Ok(self.ready_made()?.map(|board| board.bit_rates()))
    }

    /// The chip and its pin map, unless the board is the host.
    pub(super) fn ready_made(&self) -> Result<Option<ReadyMade>> {
        match (self.board, &self.pins) {
            (Board::Host, None) => Ok(None),
            (Board::Host, Some(_)) => {
                Err("the host's pins are simulated; it takes no --pins".into())
            }
            (board, pins) => ReadyMade::open(&board.to_string(), pins.as_deref()).map(Some),
        }
    }
}
