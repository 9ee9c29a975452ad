//! Where a chip's flash has the bootloader and the two slots of an update.
//!
//! Nodes in the field take only images that were built for their own map. So for a given chip and place of the
//! settings, the result must never change.

use std::ops::Range;

/// The flash that a bootloader gets, at least.
const BOOTLOADER: u32 = 16 << 10;
/// The bytes of the state that od-boot keeps beside embassy-boot's marks.
const ORDER: u32 = 32;

/// The parts of a flash, by their addresses.
#[derive(Clone, Debug, PartialEq)]
pub struct Slots {
    /// The settings may lie inside this, after its vector table.
    pub bootloader: Range<u32>,
    pub state: Range<u32>,
    pub active: Range<u32>,
    pub download: Range<u32>,
    /// The size of the largest sector.
    pub page: u32,
}

impl Slots {
    /// Divides a flash with these sectors, and words of `word` bytes. `None` if it has no room for two slots.
    pub fn plan(sectors: &[Range<u32>], settings: &Range<u32>, word: u32) -> Option<Self> {
        let (first, end) = (sectors.first()?, sectors.last()?.end);
        let page = sectors.iter().map(|sector| sector.len() as u32).max()?;
        let round_up = |address| {
            let mut ends = sectors.iter().map(|sector| sector.end);
            ends.find(|end| *end >= address)
        };
        let are_settings_first = settings.start == first.end;
        let bootloader_end = match are_settings_first && (first.len() as u32) < BOOTLOADER {
            true => round_up(settings.end + BOOTLOADER)?,
            false => round_up(first.start + BOOTLOADER)?,
        };
        let free = match are_settings_first {
            true => bootloader_end.max(settings.end)..end,
            false if settings.is_empty() => bootloader_end..end,
            false => bootloader_end..settings.start.min(end),
        };
        // embassy-boot writes two marks, and four for each page of the active slot.
        let marks = 2 + 4 * (free.len() as u32 / page / 2);
        let state = free.start..round_up(free.start + marks * word + ORDER)?;
        let start = first.start + (state.end - first.start).next_multiple_of(page);
        let pages = (free.end.checked_sub(start)? / page).checked_sub(1)? / 2;
        let middle = start + pages * page;
        (pages > 0).then(|| Self {
            bootloader: first.start..bootloader_end,
            state,
            active: start..middle,
            download: middle..middle + (pages + 1) * page,
            page,
        })
    }

    /// The linker's symbols for these parts, as od-boot and the memory maps name them.
    pub fn symbols(&self) -> Vec<(&'static str, String)> {
        [
            ("__bootloader_end", self.bootloader.end),
            ("__state_start", self.state.start),
            ("__state_end", self.state.end),
            ("__active_start", self.active.start),
            ("__active_end", self.active.end),
            ("__download_start", self.download.start),
            ("__download_end", self.download.end),
        ]
        .map(|(name, address)| (name, format!("{address:#010X}")))
        .into()
    }
}

/// The error for a device that cannot be updated on a chip.
pub fn no_room(stem: &str, chip: &str, slots: Option<&Slots>) -> String {
    let room = match slots {
        Some(slots) => format!("has room for two of {} bytes", slots.active.len()),
        None => "has too few sectors for that".to_owned(),
    };
    format!(
        "{stem} does not fit the {chip} with `program: true`: an update needs flash for two copies of the firmware, \
         and the {chip} {room}"
    )
}

#[cfg(test)]
mod tests {
    use crate::ready_made::Chip;

    /// The offsets in KB of the bootloader, the state and the two slots. docs/update.md shows the same.
    #[test]
    fn the_maps_of_the_ready_made_boards_never_change() {
        for (board, kilobytes, expected) in [
            ("stm32f207", 1024, [0..16, 48..64, 128..512, 512..1024]),
            ("stm32f405", 1024, [0..16, 48..64, 128..512, 512..1024]),
            ("stm32g0b1", 512, [0..16, 16..20, 20..248, 248..478]),
            ("stm32g0b1", 256, [0..16, 16..18, 18..120, 120..224]),
            ("stm32g0b1", 128, [0..16, 16..18, 18..56, 56..96]),
            ("rp2040", 2048, [0..16, 16..24, 24..1000, 1000..1980]),
        ] {
            let chip = Chip::named(board).unwrap();
            let slots = chip.slots(chip.program_flash(kilobytes)).unwrap();
            let offset = |address: u32| (address - chip.flash_start) >> 10;
            let parts = [slots.bootloader, slots.state, slots.active, slots.download];
            let parts = parts.map(|part| offset(part.start)..offset(part.end));
            assert_eq!(parts, expected, "{board} with {kilobytes} KB");
        }
    }
}
