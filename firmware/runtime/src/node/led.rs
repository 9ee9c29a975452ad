//! The indicators of CiA 303-3.

use super::emcy::Error;
use super::port::PortState;
use crate::tables::Memory;
use crate::{BusState, NmtState};

/// How an indicator shines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// Dark.
    #[default]
    Off,
    /// Lit.
    On,
    /// 50 ms lit and 50 ms dark.
    Flickering,
    /// 200 ms lit and 200 ms dark.
    Blinking,
    /// So many flashes of 200 ms, then a second of darkness.
    Flashes(u8),
}

impl Pattern {
    /// Whether the indicator is lit at a reading of any millisecond counter.
    pub fn is_lit(self, millis: u32) -> bool {
        match self {
            Self::Off => false,
            Self::On => true,
            Self::Flickering => millis % 100 < 50,
            Self::Blinking => millis % 400 < 200,
            Self::Flashes(count) => {
                let flashing = u32::from(count) * 400;
                let phase = millis % (flashing + 800);
                phase < flashing && phase % 400 < 200
            }
        }
    }
}

/// The two indicators of a port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Leds {
    /// The green one.
    pub run: Pattern,
    /// The red one.
    pub error: Pattern,
}

impl<M: Memory> PortState<M> {
    /// The error indicator shows the most severe of the errors that are present.
    pub fn leds(&self) -> Leds {
        let in_lss = self.lss.configuring || self.state == NmtState::Initialising;
        let run = match self.state {
            _ if in_lss => Pattern::Flickering,
            NmtState::Operational => Pattern::On,
            NmtState::Stopped => Pattern::Flashes(1),
            _ => Pattern::Blinking,
        };
        let error = match self.bus {
            BusState::Off => Pattern::On,
            _ if in_lss => Pattern::Flickering,
            _ if self.emcy.late_rpdos != 0 => Pattern::Flashes(4),
            _ if self.has_error(Error::SYNC_LENGTH) => Pattern::Flashes(3),
            _ if self.emcy.lost_links != 0 => Pattern::Flashes(2),
            BusState::Warning => Pattern::Flashes(1),
            _ if self.has_error(Error::STORAGE) => Pattern::Blinking,
            _ => Pattern::Off,
        };
        Leds { run, error }
    }
}
