//! The arrays in which a node keeps the state of its services.

/// An array whose length is fixed once it is made.
pub trait Array<T>: AsRef<[T]> + AsMut<[T]> {
    /// Has at least `length` items.
    fn filled(length: usize, item: impl FnMut() -> T) -> Self;
}

impl<T, const N: usize> Array<T> for [T; N] {
    fn filled(_: usize, mut item: impl FnMut() -> T) -> Self {
        core::array::from_fn(|_| item())
    }
}

/// The type of each array. Generated code fixes their lengths; the simulator allocates them.
pub trait Memory {
    type Ports<T>: Array<T>;
    type Rpdos<T>: Array<T>;
    type Tpdos<T>: Array<T>;
    type Slots<T>: Array<T>;
    type Consumers<T>: Array<T>;
    type Errors<T>: Array<T>;
    type Buffer<T>: Array<T>;
}

/// Arrays within the node itself.
#[derive(Debug)]
pub struct Fixed<
    const PORTS: usize,
    const RPDOS: usize,
    const TPDOS: usize,
    const SLOTS: usize,
    const CONSUMERS: usize,
    const ERRORS: usize,
    const BUFFER: usize,
>;

impl<
    const PORTS: usize,
    const RPDOS: usize,
    const TPDOS: usize,
    const SLOTS: usize,
    const CONSUMERS: usize,
    const ERRORS: usize,
    const BUFFER: usize,
> Memory for Fixed<PORTS, RPDOS, TPDOS, SLOTS, CONSUMERS, ERRORS, BUFFER>
{
    type Ports<T> = [T; PORTS];
    type Rpdos<T> = [T; RPDOS];
    type Tpdos<T> = [T; TPDOS];
    type Slots<T> = [T; SLOTS];
    type Consumers<T> = [T; CONSUMERS];
    type Errors<T> = [T; ERRORS];
    type Buffer<T> = [T; BUFFER];
}
