use super::memory::Memory;
use super::*;

fn memory(name: &str, stored: u32) -> Memory {
    Memory::new(&AnyChip::named(name).unwrap().facts, stored)
}

#[test]
fn every_chip_makes_every_bit_rate_and_has_its_settings_in_whole_sectors() {
    assert!(table::names().count() > 900);
    for name in table::names() {
        let chip = AnyChip::named(&name).unwrap();
        assert_eq!(
            chip.bit_rates(),
            [10, 20, 50, 125, 250, 500, 800, 1000],
            "{name}"
        );
        for stored in [500, 9000, 40_000] {
            let memory = Memory::new(&chip.facts, stored);
            assert!(
                memory.ram.size >= 6 << 10 && memory.program_size() > 0,
                "{name}"
            );
            let Ok(settings) = memory.settings else {
                continue;
            };
            let mut regions = chip.facts.flash.iter();
            let home = regions
                .find(|region| region.start <= settings.start && settings.end() <= region.end());
            let home = home.expect(&name);
            assert_eq!(settings.sector, home.sector, "{name}");
            assert_eq!((settings.start - home.start) % home.sector, 0, "{name}");
            assert_eq!(settings.size % (2 * home.sector), 0, "{name}");
            assert!(settings.size >= 2 * stored, "{name}");
            assert!(
                memory.flash.start < settings.start && settings.end() <= memory.flash.end(),
                "{name}"
            );
        }
    }
}

#[test]
fn the_settings_avoid_large_sectors_gaps_and_the_other_core() {
    for (name, stored, start, kilobytes) in [
        ("stm32f042k6", 500, 0x0800_7800, 2),
        ("stm32f446re", 500, 0x0800_4000, 32),
        ("stm32f446re", 20_000, 0x0804_0000, 256),
        ("stm32f730r8", 500, 0x0800_8000, 32),
        ("stm32f767zi", 500, 0x0800_8000, 64),
        ("stm32g0b1re", 500, 0x0800_0800, 32),
        ("stm32g474cb", 500, 0x0800_F000, 4),
        ("stm32h743zi", 500, 0x081C_0000, 256),
        ("stm32h743zg", 500, 0x0804_0000, 256),
        ("stm32h755zi-cm7", 500, 0x080C_0000, 256),
        ("stm32h755zi-cm4", 500, 0x081C_0000, 256),
    ] {
        let settings = memory(name, stored).settings.unwrap();
        assert_eq!(
            (settings.start, settings.size >> 10),
            (start, kilobytes),
            "{name}"
        );
    }
}

#[test]
fn a_chip_that_cannot_save_has_its_reason() {
    for (name, reason) in [
        ("stm32h750vb", "no room"),
        ("stm32f750z8", "no room"),
        ("stm32h7s3l8", "cannot write its flash"),
        ("stm32u385rg", "cannot write its flash"),
        ("stm32h745zg-cm4", "this core's bank"),
    ] {
        assert!(
            memory(name, 500).settings.unwrap_err().contains(reason),
            "{name}"
        );
    }
}

#[test]
fn a_wrong_name_is_answered_with_the_closest_ones() {
    for (name, end) in [
        ("STM32G431CBT6", " are stm32g431cb"),
        ("g431cb", " are stm32g431cb"),
        ("stm32h755zi", " are stm32h755zi-cm4, stm32h755zi-cm7"),
        ("stm32g413rb", " are stm32g431rb, stm32g473rb"),
        ("stm32f401re", "with an MCP2515"),
        ("esp32", "of this name"),
        ("", "of this name"),
        ("stm32é", "of this name"),
    ] {
        let error = AnyChip::named(name).unwrap_err();
        assert!(error.ends_with(end), "{name}: {error}");
    }
}

#[test]
fn every_chip_with_slots_has_them_in_whole_sectors_apart_from_all_else() {
    let mut count = 0;
    for name in table::names() {
        let chip = AnyChip::named(&name).unwrap();
        let is_boundary = |address: u32| {
            chip.facts.flash.iter().any(|region| {
                (region.start..=region.end()).contains(&address)
                    && (address - region.start).is_multiple_of(region.sector)
            })
        };
        for stored in [500, 40_000] {
            let memory = Memory::new(&chip.facts, stored);
            let (Some(slots), Ok(settings)) = (memory.slots, memory.settings) else {
                continue;
            };
            count += 1;
            let parts = [
                &slots.bootloader,
                &slots.state,
                &slots.active,
                &slots.download,
            ];
            assert!(parts.is_sorted_by(|a, b| a.end <= b.start), "{name}");
            assert!(slots.download.end <= memory.flash.end(), "{name}");
            for part in &parts[1..] {
                assert!(is_boundary(part.start) && is_boundary(part.end), "{name}");
                assert!(
                    part.end <= settings.start || settings.end() <= part.start,
                    "{name}"
                );
            }
            // embassy's driver gives the largest sector of the chip as its size of erase.
            let largest = chip.facts.flash.iter().map(|region| region.sector).max();
            assert_eq!(Some(slots.page), largest, "{name}");
            assert_eq!(
                slots.download.len(),
                slots.active.len() + slots.page as usize
            );
        }
    }
    assert!(count > 1000, "{count}");
}
