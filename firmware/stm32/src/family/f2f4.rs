//! What the F2 and the F4 do in their own way: clocks, the ADC and the routing of edges.

use crate::io::wait_until;
use embassy_stm32::interrupt::Interrupt;
use embassy_stm32::pac::adc::vals::SampleTime;
use embassy_stm32::pac::adccommon::vals::Adcpre;
use embassy_stm32::pac::{ADC1, ADC3, ADC123_COMMON, DBGMCU, EXTI, FLASH, SYSCFG};
use embassy_stm32::rcc::{self, APBPrescaler, Pll, PllMul, PllPDiv, PllSource, Sysclk};

use embassy_stm32::{Config, Peripherals, interrupt, peripherals};
use od_app::wired::Clock;

pub const TEMPERATURE_CHANNEL: u8 = 16;
/// The channels of ADC3, which alone reaches port F, count from here.
const THIRD_ADC: u8 = 32;

/// Starts the F207 at 120 MHz, or the F405 at 168 MHz.
pub fn init(clock: Clock) -> Peripherals {
    let mut config = Config::default();
    let mhz;
    (mhz, config.rcc.hse) = crate::oscillator(clock);
    config.rcc.pll_src = if config.rcc.hse.is_some() {
        PllSource::HSE
    } else {
        PllSource::HSI
    };
    config.rcc.pll = Some(Pll {
        prediv: mhz.into(),
        mul: if cfg!(feature = "stm32f207") {
            PllMul::MUL240
        } else {
            PllMul::MUL336
        },
        divp: Some(PllPDiv::DIV2),
        divq: None,
        divr: None,
    });
    config.rcc.sys = Sysclk::PLL1_P;
    config.rcc.apb1_pre = APBPrescaler::DIV4;
    config.rcc.apb2_pre = APBPrescaler::DIV2;
    // From 2.7 V on, the F207's flash needs 3 wait states. embassy assumes 1.8 V, and so 7.
    #[cfg(feature = "stm32f207")]
    (config.rcc.voltage = rcc::VoltageScale::Range0);
    let peripherals = embassy_stm32::init(config);
    hide_wait_states();
    peripherals
}

/// Switches the flash's caches and its prefetch on, which embassy leaves off.
fn hide_wait_states() {
    // An erratum rules the prefetch out on the first revision of the F405.
    const REVISION_A: u16 = 0x1000;
    let prefetch = cfg!(feature = "stm32f207") || DBGMCU.idcode().read().rev_id() != REVISION_A;
    FLASH.acr().modify(|w| {
        w.set_icen(true);
        w.set_dcen(true);
        w.set_prften(prefetch);
    });
}

pub fn start_adc() -> bool {
    rcc::enable_and_reset::<peripherals::ADC1>();
    rcc::enable_and_reset::<peripherals::ADC3>();
    ADC123_COMMON.ccr().modify(|w| {
        w.set_adcpre(Adcpre::DIV4);
        w.set_tsvrefe(true);
    });
    for adc in [ADC1, ADC3] {
        adc.smpr2()
            .write(|w| (0..10).for_each(|n| w.set_smp(n, SampleTime::CYCLES56)));
        adc.smpr1().write(|w| {
            (0..6).for_each(|n| w.set_smp(n, SampleTime::CYCLES56));
            w.set_smp(usize::from(TEMPERATURE_CHANNEL) - 10, SampleTime::CYCLES480);
        });
        adc.cr2().modify(|w| w.set_adon(true));
    }
    ADC1.cr2().read().adon()
}

pub fn convert(channel: u8) -> Option<u16> {
    let adc = if channel < THIRD_ADC { ADC1 } else { ADC3 };
    adc.sqr3().write(|w| w.set_sq(0, channel % THIRD_ADC));
    adc.cr2().modify(|w| w.set_swstart(true));
    wait_until(|| adc.sr().read().eoc()).then(|| adc.dr().read().0 as u16)
}

/// By the sensor's typical line: 760 mV at 25 °C, and 2.5 mV a degree.
pub fn tenths_of_a_degree(reading: u16) -> i32 {
    let millivolts = i32::from(reading) * 3300 / 4095;
    250 + (millivolts - 760) * 4
}

pub fn route(line: u8, port: u8) {
    let line = usize::from(line);
    SYSCFG
        .exticr(line / 4)
        .modify(|w| w.set_exti(line % 4, port));
}

pub fn routed_port(line: u8) -> u8 {
    let line = usize::from(line);
    SYSCFG.exticr(line / 4).read().exti(line % 4)
}

pub fn take_pending_lines() -> u32 {
    let pending = EXTI.pr(0).read();
    EXTI.pr(0).write_value(pending);
    pending.0
}

crate::io::edge_interrupts!(EXTI0, EXTI1, EXTI2, EXTI3, EXTI4, EXTI9_5, EXTI15_10);
