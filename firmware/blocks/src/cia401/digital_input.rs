//! Digital inputs: 6000h to 6008h.

use super::Group;
use crate::bind::block;
use crate::timer::Timer;
use od_runtime::block::{Block, Context, Num};
use od_runtime::pins::{InputSetup, Pull, Quantity};

block! {
    /// Up to eight digital inputs. A level passes the filter, then the polarity, and its edges then the masks.
    #[derive(Debug)]
    pub struct DigitalInput {
        /// The pin of bit 0.
        pub pin: Num,
        /// How many bits have a pin.
        pub pin_count: Num,
        /// Result: the inputs. The entry needs `on_change: false`.
        pub value: Num,
        /// The bits that are inverted.
        pub polarity: Num,
        /// The bits that are filtered.
        pub filtered: Num,
        /// The milliseconds for which a filtered level must last.
        pub filter_time: Num,
        /// Whether any edge sends a TPDO.
        pub interrupts: Num,
        /// The bits whose every edge sends one.
        pub any_change: Num,
        /// The bits whose rising edge does.
        pub rising: Num,
        /// The bits whose falling edge does.
        pub falling: Num,
    }
}

#[derive(Debug, Default)]
pub struct State {
    group: Group,
    /// The levels behind the filter; `None` before the first reading.
    levels: Option<u8>,
    timers: [Timer; 8],
}

impl Block for DigitalInput {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        state.group = Group::new(&self.pin, &self.pin_count, context, channel);
        for (pin, _) in state.group.pins() {
            // An open input then reads as off.
            let setup = InputSetup::new(Quantity::Level, Pull::Down);
            context.pins().set_up_input(pin, setup);
        }
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let mut read = 0;
        for (pin, bit) in state.group.pins() {
            if context.pins().read(pin, Quantity::Level) != 0 {
                read |= bit;
            }
        }
        let byte = |entry: &Num| entry.get(context, channel) as u8;
        let (filtered, time) = (byte(&self.filtered), self.filter_time.get(context, channel));
        let levels = state.levels.get_or_insert(read);
        for ((_, bit), timer) in state.group.pins().zip(&mut state.timers) {
            let delay = if filtered & bit == 0 { 0 } else { time };
            if timer.lasted((read ^ *levels) & bit != 0, delay) {
                (*levels, *timer) = (*levels ^ bit, Timer::default());
            }
        }
        let value = (*levels ^ byte(&self.polarity)) & state.group.mask();
        let edges = value ^ byte(&self.value);
        if edges == 0 {
            return;
        }
        let wanted =
            byte(&self.any_change) | byte(&self.rising) & value | byte(&self.falling) & !value;
        if edges & wanted != 0 && byte(&self.interrupts) != 0 {
            self.value.announce(context, channel);
        }
        self.value.set(context, channel, value.into());
    }
}
