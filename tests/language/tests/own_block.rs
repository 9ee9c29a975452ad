//! One block of a user's own, bound to two specs that differ in types, layout and numbering.

use od_runtime::block::{Block, Choice, Context, Num, Source};
use od_runtime::testing::Bench;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Up,
    Down,
}

/// Adds a step to a source, or takes it away.
struct Step {
    way: Choice<Way>,
    size: Num,
    kind: Num,
    number: Num,
    result: Num,
}

impl Block for Step {
    type State = Option<(Source, i32)>;

    fn configure(&self, channel: usize, state: &mut Self::State, context: &mut Context<'_>) {
        let sign = if self.way.get(context, channel) == Some(Way::Up) {
            1
        } else {
            -1
        };
        let source = context.source(
            self.kind.get(context, channel),
            self.number.get(context, channel),
        );
        *state = source.map(|source| (source, sign * self.size.get(context, channel)));
    }

    fn tick(&self, channel: usize, state: &mut Self::State, context: &mut Context<'_>) {
        self.result.set(
            context,
            channel,
            state.map_or(0, |(source, step)| source.raw(context) + step),
        );
    }
}

#[od_macros::dictionary("specs/block-a.yaml")]
mod bytes {}

#[od_macros::dictionary("specs/block-b.yaml")]
mod words {}

#[test]
fn it_runs_on_arrays_of_bytes_and_follows_its_settings() {
    let mut bench = Bench::with_blocks(bytes::Dictionary::new(), bytes::Blocks::default());
    bench.wait(1);
    assert_eq!(
        [1, 2].map(|sub| bench.read::<u8>(0x2104, sub)),
        [Ok(15), Ok(15)]
    );
    bench.write(0x2101, 1, 250u8).unwrap();
    bench.write(0x2103, 2, 1u8).unwrap();
    bench.wait(1);
    assert_eq!(
        [1, 2].map(|sub| bench.read::<u8>(0x2104, sub)),
        [Ok(255), Ok(5)]
    );
}

#[test]
fn it_runs_on_instances_with_other_numbers_and_literals() {
    let mut bench = Bench::with_blocks(words::Dictionary::new(), words::Blocks::default());
    bench.wait(1);
    assert_eq!(
        [0x3001, 0x3151].map(|index| bench.read::<i32>(index, 0)),
        [Ok(-69_000), Ok(-71_000)]
    );
}
