//! Filters of the field value.

use super::Input;
use crate::average::{Average, short};
use crate::fixed::saturate;
use od_runtime::block::Context;

/// The filter of an [`Input`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// None.
    #[default]
    Off,
    /// Each millisecond the value moves towards the input by the difference over the constant.
    MovingAverage,
    /// The mean of as many samples as the constant says, held until the next.
    RepeatingAverage,
    /// A recursive filter with seven coefficients, run once in as many milliseconds as the constant says.
    ThirdOrder,
}

/// The bits of fraction that let a long moving average reach its input.
const FRACTION: u32 = 14;

#[derive(Debug, Default)]
pub(super) struct Smoother {
    filter: Filter,
    constant: i32,
    power: u32,
    coefficients: [i16; 7],
    /// `None` until the first sample, which a filter starts from.
    memory: Option<Memory>,
}

#[derive(Debug)]
struct Memory {
    moving: i32,
    average: Average,
    /// The last four inputs, then the last three outputs.
    history: [i16; 7],
    waited: i32,
}

impl Smoother {
    pub(super) fn configure(&mut self, input: &Input, channel: usize, context: &Context<'_>) {
        let filter = input.filter.get(context, channel).unwrap_or_default();
        self.memory.take_if(|_| filter != self.filter);
        self.filter = filter;
        self.constant = input.filter_constant.get(context, channel).max(1);
        if filter == Filter::ThirdOrder {
            self.power = input
                .filter_power
                .get(context, channel)
                .clamp(0, 32)
                .unsigned_abs();
            self.coefficients =
                core::array::from_fn(|at| short(input.coefficients.get(context, channel, at)));
        }
    }

    pub(super) fn update(&mut self, sample: i16) -> i32 {
        let fine = i32::from(sample) << FRACTION;
        let memory = self.memory.get_or_insert_with(|| Memory {
            moving: fine,
            average: Average::default(),
            history: [sample; 7],
            waited: 0,
        });
        match self.filter {
            Filter::Off => sample.into(),
            Filter::MovingAverage => {
                memory.moving += (fine - memory.moving) / self.constant;
                (memory.moving + (1 << (FRACTION - 1))) >> FRACTION
            }
            Filter::RepeatingAverage => memory.average.add(sample, self.constant),
            Filter::ThirdOrder => {
                memory.waited += 1;
                if memory.waited >= self.constant {
                    let [a, b, c, _, x, y, z] = memory.history;
                    let terms = [sample, a, b, c, x, y, z]
                        .into_iter()
                        .zip(self.coefficients);
                    let sum: i64 = terms
                        .map(|(value, weight)| i64::from(i32::from(value) * i32::from(weight)))
                        .sum();
                    let output = short(saturate((sum + (1 << self.power >> 1)) >> self.power));
                    (memory.history, memory.waited) = ([sample, a, b, c, output, x, y], 0);
                }
                memory.history[4].into()
            }
        }
    }
}
