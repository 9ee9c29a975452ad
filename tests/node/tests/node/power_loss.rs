//! The power fails in every flash operation of a save and of the erasing after it, and again in the save that follows.

use node_tests::*;
use od_lower::OwnedDictionary;
use od_runtime::testing::MemoryFlash;

const SPEC: &str = "
device: {name: Fragile, node_id: 5}
cia301: {sync: false, consumers: 0, emcy: false}
objects:
  first: {index: 0x2000, type: u16, length: 20, default: 0}
  last:  {index: 0x6000, type: u16, default: 0}
";
const ENTRIES: [(u16, u8); 4] = [(0x100C, 0), (0x2000, 1), (0x2000, 20), (0x6000, 0)];
/// Each bank holds three snapshots.
const CAPACITY: usize = 1024;
/// Two for each of the ways in which `MemoryFlash` tears an operation.
const SEEDS: u32 = 8;

/// The generation of the settings that a node starts with. They must be whole, and no error.
fn generation(od: &OwnedDictionary, flash: &MemoryFlash) -> u16 {
    let mut b = boot(od.clone(), flash.clone());
    assert_eq!(b.sent(), ["705#00"]);
    let values = ENTRIES.map(|(index, sub)| b.read(index, sub).unwrap());
    assert_eq!(values, [values[0]; 4]);
    values[0]
}

/// The flash `pause` milliseconds after a save of a generation, and whether the node confirmed it.
fn save(
    od: &OwnedDictionary,
    flash: MemoryFlash,
    generation: u16,
    pause: u32,
) -> (MemoryFlash, bool) {
    let mut b = boot(od.clone(), flash);
    ENTRIES
        .iter()
        .for_each(|&(index, sub)| b.write(index, sub, generation).unwrap());
    let confirmed = b.write(0x1010, 1, SAVE).is_ok();
    b.wait(pause);
    b.flash().restore_power();
    (b.flash().clone(), confirmed)
}

/// Every state in which an interrupted save of `new` leaves the flash.
fn interruptions(
    od: &OwnedDictionary,
    flash: &MemoryFlash,
    new: u16,
    seeds: &[u32],
    pause: u32,
) -> Vec<MemoryFlash> {
    let old = generation(od, flash);
    let (whole, confirmed) = save(od, flash.clone(), new, pause);
    assert!(confirmed && generation(od, &whole) == new);
    let mut states = Vec::new();
    for operation in 0..whole.operations() - flash.operations() {
        for &seed in seeds {
            let mut doomed = flash.clone();
            doomed.cut_power_after(operation, seed + 16 * operation as u32);
            let (state, confirmed) = save(od, doomed, new, pause);
            let found = generation(od, &state);
            assert!(
                found == new || found == old && !confirmed,
                "operation {operation}, seed {seed}"
            );
            states.push(state);
        }
    }
    states
}

#[test]
fn the_node_always_starts_with_the_whole_old_or_the_whole_new_settings() {
    cut_everywhere(60);
}

#[test]
fn that_also_holds_for_saves_that_have_to_erase_for_themselves() {
    cut_everywhere(0);
}

/// The node runs for `pause` milliseconds after each save.
fn cut_everywhere(pause: u32) {
    let od = dictionary(SPEC);
    let seeds: Vec<_> = (0..SEEDS).collect();
    let mut flash = MemoryFlash::blank(CAPACITY);
    for new in 1..=10 {
        for (state, n) in interruptions(&od, &flash, new, &seeds, pause)
            .iter()
            .zip(0..)
        {
            interruptions(&od, state, 100 + new, &[(n + n / SEEDS) % SEEDS], pause);
        }
        flash = save(&od, flash, new, pause).0;
    }
    assert!(flash.erases() >= 2, "both banks must have been erased");
}
