//! Where the program, the settings and the variables go.

use super::table::{Facts, Region};
use crate::slots::Slots;

/// Where every STM32 has its flash. embassy counts offsets from here.
const FLASH_BASE: u32 = 0x0800_0000;
/// The flash controllers for which embassy has no driver.
const READ_ONLY: [&str; 2] = ["h7rs", "u3"];
/// A bank of the settings gets this share of the flash, up to `ROOMY_BANK`, so that the spec can grow and
/// many saves go by between two erases.
const SHARE: u32 = 32;
const ROOMY_BANK: u32 = 16 << 10;

#[derive(Debug)]
pub struct Memory {
    /// The flash of the program and the settings, without a gap.
    pub flash: Region,
    pub ram: Region,
    /// Two banks of whole sectors, or the reason why there are none.
    pub settings: Result<Region, String>,
    /// The parts for an update, if the chip has room for them.
    pub slots: Option<Slots>,
}

/// The regions that follow each other without a gap, from an address on.
fn run(regions: &[Region], start: u32) -> Vec<Region> {
    let at = |address| {
        regions
            .iter()
            .copied()
            .find(|region| region.start == address)
    };
    std::iter::successors(at(start), |last| at(last.end())).collect()
}

fn joined(start: u32, run: &[Region]) -> Region {
    let size = run.iter().map(|region| region.size).sum();
    Region {
        start,
        size,
        sector: 0,
    }
}

impl Memory {
    /// The map for a device whose saves take up to `stored` bytes.
    pub fn new(chip: &Facts, stored: u32) -> Self {
        // DMA cannot reach an H7's RAM at 2000_0000h. Of two cores, each starts from a bank of its own.
        let (flash_start, ram_start) = match &chip.name {
            name if name.ends_with("-cm4") => (0x0810_0000, 0x3000_0000),
            name if name.starts_with("stm32h7") => (FLASH_BASE, 0x2400_0000),
            _ => (FLASH_BASE, 0x2000_0000),
        };
        let mut regions = run(&chip.flash, flash_start);
        if chip.name.ends_with("-cm7") {
            regions.truncate(1);
        }
        let flash = joined(flash_start, &regions);
        let settings = settings(chip, &regions, flash, stored);
        Self {
            flash,
            ram: joined(ram_start, &run(&chip.ram, ram_start)),
            slots: (settings.as_ref().ok()).and_then(|settings| slots(chip, &regions, settings)),
            settings,
        }
    }

    /// Whether the settings lie between the vector table and the rest of the program.
    pub fn has_settings_first(&self) -> bool {
        (self.settings.as_ref()).is_ok_and(|settings| settings.end() != self.flash.end())
    }

    /// The bytes that are left for the program.
    pub fn program_size(&self) -> u32 {
        match &self.settings {
            Ok(settings) if self.has_settings_first() => self.flash.end() - settings.end(),
            Ok(settings) => self.flash.size - settings.size,
            Err(_) => self.flash.size,
        }
    }
}

fn settings(
    chip: &Facts,
    regions: &[Region],
    flash: Region,
    stored: u32,
) -> Result<Region, String> {
    let writable = !READ_ONLY.contains(&chip.flash_controller);
    let ends = regions.first().zip(regions.last()).filter(|_| writable);
    let (first, last) = ends.ok_or("embassy-stm32 cannot write its flash")?;
    let wanted = stored.max((flash.size / SHARE).min(ROOMY_BANK));
    let size = |region: &Region| 2 * wanted.next_multiple_of(region.sector);

    // Large sectors take seconds to erase, and embassy does not wait for the second bank of a G0.
    let shuns_end =
        last.sector > first.sector || chip.flash_controller == "g0x1" && regions.len() > 1;
    let (start, region) = if shuns_end && first.sector + size(first) <= first.size {
        (first.start + first.sector, first)
    } else if size(last) <= last.size && size(last) < flash.size {
        (last.end() - size(last), last)
    } else {
        let each = size(last) >> 11;
        return Err(format!(
            "its flash has no room for a program and two banks of {each} KB"
        ));
    };
    // embassy takes the sum of the banks for the last offset, even if there is a gap between them.
    let total: u32 = chip.flash.iter().map(|region| region.size).sum();
    if start + size(region) > FLASH_BASE + total {
        return Err("embassy-stm32 cannot write this core's bank of the flash".into());
    }
    Ok(Region {
        start,
        size: size(region),
        sector: region.sector,
    })
}

fn slots(chip: &Facts, regions: &[Region], settings: &Region) -> Option<Slots> {
    // A chip starts from the flash's base, and embassy does not wait for the second bank of a G0.
    let regions = match chip.flash_controller {
        _ if regions.first()?.start != FLASH_BASE => return None,
        "g0x1" => &regions[..1],
        _ => regions,
    };
    let word = match chip.flash_controller {
        name if name.starts_with("h7") => 32,
        name if name.starts_with("h5") || name.starts_with("u5") => 16,
        _ => 8,
    };
    let sectors = regions.iter().flat_map(|region| {
        let starts = (region.start..region.end()).step_by(region.sector as usize);
        starts.map(|start| start..start + region.sector)
    });
    Slots::plan(
        &Vec::from_iter(sectors),
        &(settings.start..settings.end()),
        word,
    )
}
