//! How a CAN controller divides a bit into time quanta.
//!
//! The drivers program this timing, and odgen asks it which bit rates a board has.

use od_runtime::BitRate;

/// The divisions of a bit, the best first: its quanta, and those of them after the sample point.
///
/// CiA 301 wants the sample at 87.5 % of the bit, and allows 85 to 90 %. The last two are for a clock that is too
/// slow for that. With one quantum after the sample point a node could hardly follow another's clock, and an
/// MCP2515 would not work.
const DIVISIONS: [(u8, u8); 6] = [(16, 2), (15, 2), (14, 2), (20, 3), (10, 2), (8, 2)];

/// The timing of one bit. It starts with one quantum for the edge, and the two segments follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitTiming {
    /// The cycles of the controller's clock in a quantum.
    pub prescaler: u16,
    /// The quanta between the first and the sample point.
    pub before_sample: u8,
    /// The quanta after the sample point.
    pub after_sample: u8,
}

impl BitTiming {
    /// The timing for a controller whose clock has so many hertz; `None` if that cannot make the rate exactly.
    pub fn new(hertz: u32, rate: BitRate) -> Option<Self> {
        DIVISIONS.iter().find_map(|&(quanta, after_sample)| {
            let quanta_a_second = u32::from(rate.kbits()) * 1000 * u32::from(quanta);
            let prescaler = hertz.checked_div(quanta_a_second)?;
            (prescaler * quanta_a_second == hertz).then_some(Self {
                prescaler: prescaler as u16,
                before_sample: quanta - 1 - after_sample,
                after_sample,
            })
        })
    }

    /// The clock that [`new`](Self::new) needs for an MCP2515, which halves that of its crystal.
    pub fn mcp2515_hertz(crystal_mhz: u8) -> u32 {
        u32::from(crystal_mhz) * 500_000
    }

    /// The most quanta by which a bit may be stretched or cut to meet an edge. It is as wide as the timing
    /// allows, because the error that the clocks may have grows with it.
    pub fn jump_width(self) -> u8 {
        self.after_sample
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The clocks of the boards in MHz, the prescalers that their controllers have, and the rates that they lack.
    const CLOCKS: [(u32, u16, &[u16]); 5] = [
        (30, 1024, &[800]),
        (42, 1024, &[800]),
        (64, 512, &[]),
        (8, 64, &[]),
        (4, 64, &[1000, 800]),
    ];

    #[test]
    fn every_board_gets_exact_rates_that_fit_its_registers() {
        for (mhz, prescalers, lacking) in CLOCKS {
            for rate in BitRate::all() {
                let (timing, kbits) = (BitTiming::new(mhz * 1_000_000, rate), rate.kbits());
                assert_eq!(timing.is_none(), lacking.contains(&kbits), "{mhz} {kbits}");
                let Some(timing) = timing else { continue };
                let quanta = u32::from(1 + timing.before_sample + timing.after_sample);
                let cycles = quanta * u32::from(timing.prescaler);
                assert_eq!(cycles * u32::from(kbits), mhz * 1000);
                assert!(timing.prescaler <= prescalers && timing.before_sample <= 16);

                let percent = 100 * u32::from(1 + timing.before_sample) / quanta;
                let lowest = if cycles < 14 { 75 } else { 85 };
                assert!((lowest..90).contains(&percent), "{mhz} {kbits}");
            }
        }
    }
}
