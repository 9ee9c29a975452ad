//! What `--board` and `--pins` choose.

use super::sdk::SourceOptions;
use crate::any_chip::AnyChip;
use crate::ready_made::Chip;
use crate::{ReadyMade, Result};
use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub enum Board {
    Host,
    ReadyMade(&'static str),
    Any(Box<AnyChip>),
}

impl Board {
    fn parse(name: &str) -> std::result::Result<Self, String> {
        let name = name.to_ascii_lowercase();
        match Chip::named(&name) {
            Some(chip) => Ok(Self::ReadyMade(chip.name)),
            None if name == "host" => Ok(Self::Host),
            None => AnyChip::named(&name).map(|chip| Self::Any(chip.into())).map_err(|error| {
                let boards = Chip::ALL.map(|chip| chip.name).join(", ");
                format!("{error}\n  [possible values: host, {boards}, or an STM32 such as stm32g431cb]")
            }),
        }
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Host => "host",
            Self::ReadyMade(name) => name,
            Self::Any(chip) => chip.name(),
        })
    }
}

/// The options that `odgen firmware` and `odgen new` share.
#[derive(clap::Args, Debug)]
pub struct BoardOptions {
    /// What the firmware runs on: host, rp2040, stm32f207, stm32f405, stm32g0b1, or for `new` any STM32 with CAN
    ///
    /// host       This computer, with slcan or SocketCAN and simulated pins
    /// rp2040     An RP2040 with an MCP2515
    /// stm32f207  An STM32F207ZG, with two CAN ports
    /// stm32f405  An STM32F405RG, with two CAN ports
    /// stm32g0b1  An STM32G0B1RE
    /// CHIP       An STM32 by embassy's name for it, such as stm32g431cb or stm32h755zi-cm7
    #[arg(long, value_name = "BOARD", value_parser = Board::parse, verbatim_doc_comment)]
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
        let ready_made = self.ready_made()?.map(|board| board.bit_rates());
        Ok(ready_made.or(self.any_chip().map(AnyChip::bit_rates)))
    }

    /// The chip, if it is none of the ready-made boards.
    pub(super) fn any_chip(&self) -> Option<&AnyChip> {
        match &self.board {
            Board::Any(chip) => Some(chip),
            _ => None,
        }
    }

    /// The chip and its pin map, if the board is a ready-made one.
    pub(super) fn ready_made(&self) -> Result<Option<ReadyMade>> {
        match (&self.board, &self.pins) {
            (Board::Host | Board::Any(_), None) => Ok(None),
            (Board::Host, Some(_)) => {
                Err("the host's pins are simulated; it takes no --pins".into())
            }
            (Board::Any(chip), Some(_)) => Err(format!(
                "a project for the {} sets its pins in src/main.rs; it takes no --pins",
                chip.name()
            )
            .into()),
            (Board::ReadyMade(name), pins) => ReadyMade::open(name, pins.as_deref()).map(Some),
        }
    }
}
