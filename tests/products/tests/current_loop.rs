//! The current loops of both valve drivers are steady over their supplies and over likely coils.

use od_generated::{ax022311, ax031201};
use od_runtime::block::Blocks;
use od_runtime::testing::{Bench, Load, Unit};
use od_runtime::{Dictionary, NmtCommand};

/// Ohms and millihenries.
const COILS: [(f64, f64); 7] = [
    (2.0, 12.0),
    (3.0, 10.0),
    (3.0, 180.0),
    (6.0, 17.0),
    (6.0, 300.0),
    (12.0, 12.0),
    (30.0, 600.0),
];

/// The lowest and the highest current over some milliseconds.
fn swing<D: Dictionary, B: Blocks>(bench: &mut Bench<D, B>, millis: u32) -> [f64; 2] {
    (0..millis).fold([f64::MAX, 0.0], |[low, high], _| {
        bench.wait(1);
        let current = bench.pins().output(1, Unit::Milliampere);
        [low.min(current), high.max(current)]
    })
}

fn regulate<D: Dictionary + Default, B: Blocks + Default>(supplies: &[f64]) {
    for (ohms, millihenries) in COILS {
        for &volts in supplies {
            let mut bench = Bench::with_blocks(D::default(), B::default());
            bench.pins().set_supply(volts);
            bench.pins().set_coil(1, ohms, millihenries);
            // The target is one that the supply can reach.
            let target = (800.0 * volts / ohms).min(1500.0).round();
            bench
                .write(0x7320, 1, 0i16)
                .and(bench.write(0x7321, 1, 0i16))
                .unwrap();
            bench
                .write(0x2330, 1, 0u16)
                .and(bench.write(0x7300, 1, target as i16))
                .unwrap();
            bench.nmt(NmtCommand::Start);
            bench.wait(1200);
            let case = format!("{target} mA at {volts} V in {ohms} ohms and {millihenries} mH");
            let [low, high] = swing(&mut bench, 100);
            assert!(
                low > target - 10.0 && high < target + 10.0,
                "{case}: {low} to {high}"
            );

            // Coming back from an open load overshoots by no more than a step of the target can.
            bench.pins().set_load(1, Load::Open);
            bench.wait(500);
            bench.pins().set_load(1, Load::Healthy);
            let [_, peak] = swing(&mut bench, 200);
            assert!(peak < 1.6 * target, "{case}: {peak} after an open load");

            // The current that outlasts its voltage is not taken for a short, which would delay the restart.
            bench
                .write(0x2331, 1, 0u16)
                .and(bench.write(0x7300, 1, 0i16))
                .unwrap();
            bench.wait(100);
            bench.write(0x7300, 1, target as i16).unwrap();
            bench.wait(3);
            assert!(bench.pins().output(1, Unit::Percent) > 0.0, "{case}");
        }
    }
}

#[test]
fn ax022311_holds_its_current_from_8_to_36_volts() {
    regulate::<ax022311::Dictionary, ax022311::Blocks>(&[8.0, 24.0, 36.0]);
}

#[test]
fn ax031201_holds_its_current_from_12_to_48_volts() {
    regulate::<ax031201::Dictionary, ax031201::Blocks>(&[12.0, 24.0, 48.0]);
}
