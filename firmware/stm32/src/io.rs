//! GPIO, the ADC, the timers and the edge interrupts.

use crate::{family, system};
use embassy_stm32::gpio::{self, AfType, OutputType, Speed};

use embassy_stm32::pac::timer::{TimAdv, TimGp16};
use embassy_stm32::pac::{self, EXTI};
use embassy_stm32::peripherals;
use embassy_stm32::rcc::{self, RccPeripheral};
use embassy_time::{Duration, block_for};
use od_app::chip;
use od_app::wired::{Edges, FULL_DUTY, Io, Mode, Timer};
use od_runtime::pins::Pull;

const LINES: u8 = 16;
/// High until the counter reaches the compare value. The families have different types for it.
const PWM_MODE_1: u8 = 0b110;
/// Far more reads of a status flag than any operation takes.
const PATIENCE: u32 = 20_000;
/// The time that the ADC and its temperature sensor get after they are switched on.
const SETTLING: Duration = Duration::from_micros(120);

/// Waits for hardware, and tells whether it answered.
pub fn wait_until(mut ready: impl FnMut() -> bool) -> bool {
    (0..PATIENCE).any(|_| ready())
}

pub fn is_high(pin: u8) -> bool {
    system::with_pin(pin, |pin| pin.is_high())
}

pub struct Peripherals {
    /// `None` until the first reading starts the ADC, so that a program that takes none links none of
    /// its code. An ADC that has failed once is not waited for again.
    adc_works: Option<bool>,
    /// One bit for each timer that has been started.
    timers: u16,
}

impl Peripherals {
    pub fn new() -> Self {
        Self {
            adc_works: None,
            timers: 0,
        }
    }

    fn reading(&mut self, channel: u8) -> Option<u16> {
        let works = self.adc_works.unwrap_or_else(|| {
            let started = family::start_adc();
            block_for(SETTLING);
            started
        });
        let reading = works.then(|| family::convert(channel)).flatten();
        self.adc_works = Some(reading.is_some());
        reading
    }
}

/// The clock of a timer in hertz, after switching it on if it is `new`.
fn clock<T: RccPeripheral>(new: bool) -> u32 {
    if new {
        rcc::enable_and_reset::<T>();
    }
    rcc::frequency::<T>().0
}

/// An advanced timer also has a switch for all its outputs.
fn advanced<T: RccPeripheral>(timer: TimAdv, new: bool) -> (TimGp16, u32) {
    let hertz = clock::<T>(new);
    timer.bdtr().modify(|w| w.set_moe(true));
    (system::general_timer(timer.as_ptr()), hertz)
}

fn timer(number: u8, new: bool) -> (TimGp16, u32) {
    match number {
        1 => advanced::<peripherals::TIM1>(pac::TIM1, new),
        #[cfg(not(feature = "stm32g0b1"))]
        8 => advanced::<peripherals::TIM8>(pac::TIM8, new),
        #[cfg(not(feature = "stm32g0b1"))]
        12 => (
            system::general_timer(pac::TIM12.as_ptr()),
            clock::<peripherals::TIM12>(new),
        ),
        #[cfg(feature = "stm32g0b1")]
        15 => {
            let hertz = clock::<peripherals::TIM15>(new);
            pac::TIM15.bdtr().modify(|w| w.set_moe(true));
            (system::general_timer(pac::TIM15.as_ptr()), hertz)
        }
        2 => (
            system::general_timer(pac::TIM2.as_ptr()),
            clock::<peripherals::TIM2>(new),
        ),
        _ => (pac::TIM4, clock::<peripherals::TIM4>(new)),
    }
}

/// Serves the interrupts of all lines.
fn on_edges() {
    let pending = family::take_pending_lines();
    for line in (0..LINES).filter(|line| pending >> line & 1 != 0) {
        let rising = is_high(family::routed_port(line) * LINES + line);
        if !chip::record_edge(line.into(), rising) {
            unmask(line, false);
        }
    }
}

fn unmask(line: u8, on: bool) {
    critical_section::with(|_| EXTI.imr(0).modify(|w| w.set_line(line.into(), on)));
}

impl Io for Peripherals {
    fn set_mode(&mut self, pin: u8, mode: Mode) {
        system::with_pin(pin, |pin| match mode {
            Mode::Analog => {
                pin.set_as_input(gpio::Pull::None);
                pin.set_as_analog();
            }
            Mode::Input(Pull::Floating) => pin.set_as_input(gpio::Pull::None),
            Mode::Input(Pull::Up) => pin.set_as_input(gpio::Pull::Up),
            Mode::Input(Pull::Down) => pin.set_as_input(gpio::Pull::Down),
            Mode::Output(high) => {
                pin.set_level(high.into());
                pin.set_as_output(Speed::Low);
            }
            Mode::Function(function) => {
                pin.set_as_af_unchecked(
                    function,
                    AfType::output(OutputType::PushPull, Speed::Medium),
                );
            }
        });
    }

    fn is_high(&mut self, pin: u8) -> bool {
        is_high(pin)
    }

    fn convert(&mut self, channel: u8) -> Option<u16> {
        self.reading(channel)
    }

    fn temperature(&mut self) -> Option<i32> {
        self.reading(family::TEMPERATURE_CHANNEL)
            .map(family::tenths_of_a_degree)
    }

    fn modulate(&mut self, wire: Timer, hertz: u16, duty: u16) {
        let new = self.timers & 1 << wire.number == 0;
        self.timers |= 1 << wire.number;
        let (timer, clock) = timer(wire.number, new);
        let ticks = clock / u32::from(hertz);
        let prescaler = ticks / u32::from(u16::MAX);
        let period = ticks / (prescaler + 1);
        let channel = usize::from(wire.channel);
        // All three are preloaded, so they change together at the end of a period.
        timer.psc().write_value(prescaler as u16);
        timer.arr().write(|w| w.0 = period - 1);
        timer
            .ccr(channel)
            .write(|w| w.0 = period * u32::from(duty) / u32::from(FULL_DUTY));
        if !timer.ccer().read().cce(channel) {
            timer.ccmr_output(channel / 2).modify(|w| {
                w.set_ocm(channel % 2, PWM_MODE_1.into());
                w.set_ocpe(channel % 2, true);
            });
            timer.ccer().modify(|w| w.set_cce(channel, true));
        }
        if new {
            timer.egr().write(|w| w.set_ug(true));
            timer.cr1().write(|w| {
                w.set_arpe(true);
                w.set_cen(true);
            });
        }
    }

    fn capture(&mut self, pin: u8, on: bool) {
        chip::set_edge_handler(on_edges);
        system::enable_interrupts(family::EDGE_INTERRUPTS);
        let line = pin % LINES;
        family::route(line, pin / LINES);
        EXTI.rtsr(0).modify(|w| w.set_line(line.into(), on));
        EXTI.ftsr(0).modify(|w| w.set_line(line.into(), on));
        unmask(line, on);
    }

    fn edges(&mut self, pin: u8) -> (Edges, u32) {
        chip::edges((pin % LINES).into(), || unmask(pin % LINES, true))
    }
}

/// Lists a family's edge interrupts, and gives them all the same handler.
macro_rules! edge_interrupts {
    ($($name:ident),*) => {
        pub const EDGE_INTERRUPTS: &[Interrupt] = &[$(Interrupt::$name),*];
        $(
            #[interrupt]
            fn $name() {
                od_app::chip::on_edge_interrupt();
            }
        )*
    };
}
pub(crate) use edge_interrupts;
