// src/logic.rs
use crate::Device;
use crate::od::transducer::faults;
use od_runtime::nor_flash::NorFlash;
use od_runtime::pins::{InputSetup, Pins, Pull, Quantity};
use od_runtime::{Application, Domains, Node};

/// The transducer's number in the pin map.
const INPUT: u8 = 1;
/// Its signal rises by this much from no pressure to the end of the range.
const SPAN_MV: f32 = 4000.0;
/// A transducer that is connected never gives less.
const LOWEST_MV: i32 = 250;

/// Turns the transducer's voltage into a pressure.
#[derive(Default)]
pub struct Logic {
    /// The smoothed voltage in millivolts, once there is a reading.
    mean: Option<f32>,
}

impl Application<Device> for Logic {
    const PERIOD_MS: u16 = 10;

    fn start(&mut self, _: &mut Node<Device, impl NorFlash, impl Domains>, pins: &mut dyn Pins) {
        pins.set_up_input(INPUT, InputSetup::new(Quantity::Voltage, Pull::Floating));
        self.mean = None;
    }

    fn tick(&mut self, node: &mut Node<Device, impl NorFlash, impl Domains>, pins: &mut dyn Pins) {
        let millivolts = pins.read(INPUT, Quantity::Voltage);
        node.set_fault(faults::open_wire(), millivolts < LOWEST_MV);
        if millivolts < LOWEST_MV {
            self.mean = None;
            return;
        }
        let (od, reading) = (node.od_mut(), millivolts as f32);
        let mean = self.mean.get_or_insert(reading);
        *mean += (reading - *mean) / f32::from(od.smoothing());
        let share = (*mean - f32::from(od.zero())) / SPAN_MV;
        od.set_pressure((share * f32::from(od.range())) as i16);
    }
}
