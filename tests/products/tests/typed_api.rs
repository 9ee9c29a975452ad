//! The products through their generated API, and what they ask of their board.

use od_generated::ax031201::{Dictionary, Sensor, ai};
use od_generated::{ax030441, ax031201_compact, ax031511};
use od_runtime::pins::{Pull, Quantity};
use od_runtime::testing::Bench;
use od_runtime::{Abort, Event};

const INPUT: ai::Id = ai::Id::CH3;

fn row(od: &Dictionary) -> (u8, [i16; 5]) {
    let input = od.ai(INPUT);
    (
        input.range(),
        [
            input.span_start(),
            input.scale1_fv(),
            input.scale2_fv(),
            input.span_end(),
            input.hysteresis(),
        ],
    )
}

#[test]
fn a_current_sensor_loads_the_4_to_20_ma_row() {
    let mut od = Dictionary::new();
    od.ai_mut(INPUT).set_sensor(Sensor::Current).unwrap();
    assert_eq!(row(&od), (1, [1000, 4000, 20000, 21000, 250]));
}

#[test]
fn a_scaling_value_under_its_span_start_is_refused_as_too_low() {
    assert_eq!(
        Dictionary::new().ai_mut(INPUT).set_scale1_fv(199),
        Err(Abort::new(0x0609_0032))
    );
}

#[test]
fn without_automatic_updates_nothing_else_moves() {
    let mut od = Dictionary::new();
    od.set_auto_update(false).unwrap();
    while od.ai_mut(INPUT).take_change().is_some() {}
    od.ai_mut(INPUT).set_sensor(Sensor::Current).unwrap();
    assert_eq!(
        [(); 2].map(|()| od.ai_mut(INPUT).take_change()),
        [Some(ai::Field::Sensor), None]
    );
    assert_eq!(row(&od), row(&Dictionary::new()));
}

#[test]
fn a_variant_has_fewer_channels_and_its_own_product_code() {
    let od = ax031201_compact::Dictionary::new();
    assert_eq!(
        (
            ax031201_compact::ai::Id::ALL.len(),
            ax031201_compact::table::Id::ALL.len()
        ),
        (6, 3)
    );
    assert_ne!(
        od.comm().identity_product(),
        Dictionary::new().comm().identity_product()
    );
}

#[test]
fn pull_and_pulse_filter_reach_the_pin_in_the_products_own_numbering() {
    let mut bench = Bench::with_blocks(ax030441::Dictionary::new(), ax030441::Blocks::default());
    bench.write(0x2020, 1, 1u8).unwrap();
    bench.write(0x2030, 1, 2u8).unwrap();
    bench.wait(1);
    assert_eq!(bench.pins().setup_of(1).pull, Pull::Floating);
    bench.write(0x6110, 1, 60u16).unwrap();
    bench.wait(1);
    let setup = bench.pins().setup_of(1);
    assert_eq!(
        (setup.quantity, setup.pull, setup.filter_ns),
        (Quantity::Frequency, Pull::Down, 1780)
    );
}

#[test]
fn writing_55aa_asks_the_board_for_its_bootloader() {
    let mut bench = Bench::with_blocks(ax031511::Dictionary::new(), ax031511::Blocks::default());
    bench.write(0x55AA, 0, false).unwrap();
    assert!(!bench.take_events().contains(&Event::Bootloader));
    bench.write(0x55AA, 0, true).unwrap();
    assert!(bench.take_events().contains(&Event::Bootloader));
}
