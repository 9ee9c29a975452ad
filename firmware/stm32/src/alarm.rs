//! Ends the main loop's sleep in time.
//!
//! embassy keeps the time with TIM3, which counts microseconds. It uses the first two compare channels, and
//! its interrupt handler clears the flags of all four. So the third can wake the processor with no handler of
//! its own. embassy's queue of timers would do the same for 2 KB more flash.

use embassy_stm32::pac::TIM3;
use od_app::chip;

const CHANNEL: usize = 2;

/// Sleeps until any interrupt, at the latest after so many microseconds.
pub fn sleep(micros: u32) {
    let count = || TIM3.cnt().read().cnt();
    let (start, micros) = (count(), u16::try_from(micros).unwrap_or(u16::MAX));
    TIM3.ccr(CHANNEL)
        .write(|w| w.set_ccr(start.wrapping_add(micros)));
    critical_section::with(|_| TIM3.dier().modify(|w| w.set_ccie(CHANNEL, true)));
    // The counter may have passed the compare value before that was written.
    if count().wrapping_sub(start) < micros {
        chip::wait_for_interrupt();
    }
}
