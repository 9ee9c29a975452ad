//! What the G0 does in its own way: clocks, the ADC and the routing of edges.

use crate::io::wait_until;
use embassy_stm32::interrupt::Interrupt;
use embassy_stm32::pac::adc::vals::{Ckmode, SampleTime, Smpsel};
use embassy_stm32::pac::{ADC1, EXTI};
use embassy_stm32::rcc::{self, Pll, PllMul, PllRDiv, PllSource, Sysclk};

use embassy_stm32::{Config, Peripherals, interrupt, peripherals};
use embassy_time::{Duration, block_for};
use od_app::wired::Clock;

pub const TEMPERATURE_CHANNEL: u8 = 12;

/// Starts the chip at 64 MHz, from 4 MHz at the PLL's input.
pub fn init(clock: Clock) -> Peripherals {
    let mut config = Config::default();
    let mhz;
    (mhz, config.rcc.hse) = crate::oscillator(clock);
    config.rcc.pll = Some(Pll {
        source: if config.rcc.hse.is_some() {
            PllSource::HSE
        } else {
            PllSource::HSI
        },
        // The field holds the divisor less one.
        prediv: (mhz / 4 - 1).into(),
        mul: PllMul::MUL32,
        divp: None,
        divq: None,
        divr: Some(PllRDiv::DIV2),
    });
    config.rcc.sys = Sysclk::PLL1_R;
    embassy_stm32::init(config)
}

pub fn start_adc() -> bool {
    rcc::enable_and_reset::<peripherals::ADC1>();
    ADC1.cfgr2().write(|w| w.set_ckmode(Ckmode::PCLK_DIV2));
    ADC1.cr().write(|w| w.set_advregen(true));
    block_for(Duration::from_micros(20));
    if !ADC1.cr().read().advregen() {
        return false;
    }
    ADC1.cr().modify(|w| w.set_adcal(true));
    wait_until(|| !ADC1.cr().read().adcal());
    ADC1.ccr().modify(|w| w.set_tsen(true));
    ADC1.smpr().write(|w| {
        w.set_sample_time(0, SampleTime::CYCLES39_5);
        w.set_sample_time(1, SampleTime::CYCLES160_5);
        w.set_smpsel(TEMPERATURE_CHANNEL.into(), Smpsel::SMP2);
    });
    // The ADC ignores its switch for a few of its cycles after calibrating.
    wait_until(|| {
        ADC1.cr().modify(|w| w.set_aden(true));
        ADC1.isr().read().adrdy()
    })
}

pub fn convert(channel: u8) -> Option<u16> {
    const CHANNEL_READY: u32 = 1 << 13;
    ADC1.isr().write(|w| w.0 = CHANNEL_READY);
    if ADC1.chselr().read().0 != 1 << channel {
        ADC1.chselr().write(|w| w.0 = 1 << channel);
        wait_until(|| ADC1.isr().read().0 & CHANNEL_READY != 0).then_some(())?;
    }
    ADC1.cr().modify(|w| w.set_adstart(true));
    wait_until(|| ADC1.isr().read().eoc()).then(|| ADC1.dr().read().0 as u16)
}

/// By the sensor's typical line: 760 mV at 30 °C, and 2.5 mV a degree.
pub fn tenths_of_a_degree(reading: u16) -> i32 {
    let millivolts = i32::from(reading) * 3300 / 4095;
    300 + (millivolts - 760) * 4
}

pub fn route(line: u8, port: u8) {
    let line = usize::from(line);
    EXTI.exticr(line / 4).modify(|w| w.set_exti(line % 4, port));
}

pub fn routed_port(line: u8) -> u8 {
    let line = usize::from(line);
    EXTI.exticr(line / 4).read().exti(line % 4)
}

pub fn take_pending_lines() -> u32 {
    let (rising, falling) = (EXTI.rpr(0).read(), EXTI.fpr(0).read());
    EXTI.rpr(0).write_value(rising);
    EXTI.fpr(0).write_value(falling);
    rising.0 | falling.0
}

crate::io::edge_interrupts!(EXTI0_1, EXTI2_3, EXTI4_15);
