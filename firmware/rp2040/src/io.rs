//! GPIO, the ADC, PWM and the edge interrupts.

use embassy_rp::clocks;
use embassy_rp::pac::{ADC, IO_BANK0, PADS_BANK0, PWM, SIO};
use od_app::chip;
use od_app::wired::{Edges, FULL_DUTY, Io, Mode, Timer};
use od_runtime::pins::Pull;

const SIO_FUNCTION: u8 = 5;
const NO_FUNCTION: u8 = 31;
const TEMPERATURE_CHANNEL: u8 = 4;
/// Far more reads of the ADC's flag than a conversion takes.
const PATIENCE: u32 = 2_000;

/// Each pin has four bits in the interrupt registers.
pub mod trigger {
    pub const LOW: u32 = 0b0001;
    pub const EDGES: u32 = 0b1100;
    pub const ALL_EDGES: u32 = 0xCCCC_CCCC;
}

pub fn is_high(pin: u8) -> bool {
    SIO.gpio_in(0).read() >> pin & 1 != 0
}

pub fn set_level(pin: u8, high: bool) {
    let out = SIO.gpio_out(0);
    if high {
        out.value_set()
    } else {
        out.value_clr()
    }
    .write_value(1 << pin);
}

pub fn set_trigger(pin: u8, trigger: u32, on: bool) {
    let (enable, bits) = (
        IO_BANK0.int_proc(0).inte(usize::from(pin / 8)),
        trigger << (pin % 8 * 4),
    );
    critical_section::with(|_| enable.modify(|w| w.0 = if on { w.0 | bits } else { w.0 & !bits }));
}

fn on_edges() {
    for group in 0..4 {
        let pending = IO_BANK0.int_proc(0).ints(group).read().0 & trigger::ALL_EDGES;
        if pending == 0 {
            continue;
        }
        IO_BANK0.intr(group).write(|w| w.0 = pending);
        for n in (0..8).filter(|n| pending >> (n * 4) & trigger::EDGES != 0) {
            let pin = group as u8 * 8 + n;
            if !chip::record_edge(pin.into(), is_high(pin)) {
                set_trigger(pin, trigger::EDGES, false);
            }
        }
    }
}

pub struct Peripherals(());

impl Peripherals {
    pub fn new() -> Self {
        ADC.cs().write(|w| {
            w.set_en(true);
            w.set_ts_en(true);
        });
        Self(())
    }
}

impl Io for Peripherals {
    fn set_mode(&mut self, pin: u8, mode: Mode) {
        PADS_BANK0.gpio(pin.into()).modify(|w| {
            w.set_ie(mode != Mode::Analog);
            w.set_od(mode == Mode::Analog);
            w.set_pue(mode == Mode::Input(Pull::Up));
            w.set_pde(mode == Mode::Input(Pull::Down));
        });
        let enable = SIO.gpio_oe(0);
        if let Mode::Output(high) = mode {
            set_level(pin, high);
            enable.value_set().write_value(1 << pin);
        } else {
            enable.value_clr().write_value(1 << pin);
        }
        IO_BANK0.gpio(pin.into()).ctrl().write(|w| {
            w.set_funcsel(match mode {
                Mode::Analog => NO_FUNCTION,
                Mode::Function(function) => function,
                Mode::Input(_) | Mode::Output(_) => SIO_FUNCTION,
            });
        });
    }

    fn is_high(&mut self, pin: u8) -> bool {
        is_high(pin)
    }

    fn convert(&mut self, channel: u8) -> Option<u16> {
        let ready = || (0..PATIENCE).any(|_| ADC.cs().read().ready()).then_some(());
        ready()?;
        ADC.cs().modify(|w| {
            w.set_ainsel(channel);
            w.set_start_once(true);
        });
        ready().map(|()| ADC.result().read().result())
    }

    /// By the sensor's typical line: 706 mV at 27 °C, and 1.721 mV less for each degree.
    fn temperature(&mut self) -> Option<i32> {
        // No working sensor reads zero, which would be 437 °C.
        let reading = self
            .convert(TEMPERATURE_CHANNEL)
            .filter(|&reading| reading != 0)?;
        let tenths_of_mv = i32::from(reading) * 33_000 / 4095;
        Some(270 - (tenths_of_mv - 7060) * 1000 / 1721)
    }

    fn modulate(&mut self, timer: Timer, hertz: u16, duty: u16) {
        let ticks = clocks::clk_sys_freq() / u32::from(hertz);
        // The divider ends at 255, so the slowest wave is about 8 Hz.
        let divider = (ticks / u32::from(u16::MAX) + 1).min(255);
        let period = (ticks / divider).min(u16::MAX.into());
        let level = (period * u32::from(duty) / u32::from(FULL_DUTY)) as u16;
        let slice = PWM.ch(timer.number.into());
        slice.div().write(|w| w.set_int(divider as u8));
        slice.top().write(|w| w.set_top(period as u16 - 1));
        slice.cc().modify(|w| {
            if timer.channel == 0 {
                w.set_a(level)
            } else {
                w.set_b(level)
            }
        });
        slice.csr().write(|w| w.set_en(true));
    }

    fn capture(&mut self, pin: u8, on: bool) {
        chip::set_edge_handler(on_edges);
        set_trigger(pin, trigger::EDGES, on);
    }

    fn edges(&mut self, pin: u8) -> (Edges, u32) {
        chip::edges(pin.into(), || set_trigger(pin, trigger::EDGES, true))
    }
}
