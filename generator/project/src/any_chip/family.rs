//! What the chips of one family have in common.

use od_app::bit_timing::BitTiming;
use od_runtime::BitRate;

const M0: &str = "thumbv6m-none-eabi";
const M3: &str = "thumbv7m-none-eabi";
const M4_OR_M7: &str = "thumbv7em-none-eabihf";
const M33: &str = "thumbv8m.main-none-eabihf";

#[derive(Debug)]
pub struct Family {
    /// The two characters after `stm32`.
    pub name: &'static str,
    pub target: &'static str,
    /// The clock that `clocks.rs.j2` gives the CAN controller, from the RC oscillator and from the crystal.
    pub can_mhz: [u32; 2],
}

const fn family(name: &'static str, target: &'static str, can_mhz: [u32; 2]) -> Family {
    Family {
        name,
        target,
        can_mhz,
    }
}

static FAMILIES: [Family; 15] = [
    family("c0", M0, [48, 8]),
    family("f0", M0, [32, 32]),
    family("f1", M3, [32, 32]),
    family("f2", M3, [16, 16]),
    family("f3", M4_OR_M7, [32, 32]),
    family("f4", M4_OR_M7, [16, 16]),
    family("f7", M4_OR_M7, [16, 16]),
    family("g0", M0, [64, 64]),
    family("g4", M4_OR_M7, [64, 64]),
    family("h5", M33, [32, 32]),
    family("h7", M4_OR_M7, [32, 32]),
    family("l4", M4_OR_M7, [64, 64]),
    family("l5", M33, [32, 32]),
    family("u3", M33, [16, 8]),
    family("u5", M33, [32, 32]),
];

impl Family {
    pub fn of(chip: &str) -> Option<&'static Self> {
        let rest = chip.strip_prefix("stm32")?;
        FAMILIES.iter().find(|family| rest.starts_with(family.name))
    }

    /// The bit rates that both of its clocks can make, in kbit/s and ascending.
    pub fn bit_rates(&self) -> Vec<u16> {
        let is_possible = |rate: &BitRate| {
            (self.can_mhz.iter()).all(|mhz| BitTiming::new(mhz * 1_000_000, *rate).is_some())
        };
        let mut rates: Vec<_> = BitRate::all()
            .filter(is_possible)
            .map(BitRate::kbits)
            .collect();
        rates.reverse();
        rates
    }
}
