//! The arrays in which a node keeps the state of its services.

/// A type with a first value that is all zeros.
///
/// A node is made of such values, so building it clears memory and needs no copy on the stack.
pub trait Blank {
    const BLANK: Self;
}

impl Blank for u8 {
    const BLANK: Self = 0;
}

impl<T: Blank, const N: usize> Blank for [T; N] {
    const BLANK: Self = [const { T::BLANK }; N];
}

/// An array whose length is fixed once it is allocated.
pub trait Array<T>: Blank + AsRef<[T]> + AsMut<[T]> {
    /// Gives a blank array on the heap its length.
    #[inline(always)]
    fn allocate(&mut self, _length: u16) {}
}

impl<T: Blank, const N: usize> Array<T> for [T; N] {}

/// The type of each array. Generated code fixes their lengths; the simulator allocates them.
pub trait Memory {
    /// The most ports.
    const PORTS: usize = 2;

    type Ports<T: Blank>: Array<T>;
    type Pdos<T: Blank>: Array<T>;
    type Slots<T: Blank>: Array<T>;
    type Consumers<T: Blank>: Array<T>;
    type Errors<T: Blank>: Array<T>;
    type Buffer<T: Blank>: Array<T>;
    type Servers<T: Blank>: Array<T>;
}

/// The lengths of one port's arrays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sizes {
    /// The mapping entries of all PDOs.
    pub slots: u16,
    /// The entries of 1016h.
    pub consumers: u16,
    /// The errors that a port tells apart.
    pub errors: u16,
    /// The longest value that an SDO writes into the image.
    pub buffer: u16,
    /// The SDO servers beyond the default one.
    pub servers: u16,
}

/// Arrays within the node itself.
#[derive(Debug)]
pub struct Fixed<
    const PORTS: usize,
    const PDOS: usize,
    const SLOTS: usize,
    const CONSUMERS: usize,
    const ERRORS: usize,
    const BUFFER: usize,
    const SERVERS: usize,
>;

impl<
    const PORTS: usize,
    const PDOS: usize,
    const SLOTS: usize,
    const CONSUMERS: usize,
    const ERRORS: usize,
    const BUFFER: usize,
    const SERVERS: usize,
> Memory for Fixed<PORTS, PDOS, SLOTS, CONSUMERS, ERRORS, BUFFER, SERVERS>
{
    const PORTS: usize = PORTS;

    type Ports<T: Blank> = [T; PORTS];
    type Pdos<T: Blank> = [T; PDOS];
    type Slots<T: Blank> = [T; SLOTS];
    type Consumers<T: Blank> = [T; CONSUMERS];
    type Errors<T: Blank> = [T; ERRORS];
    type Buffer<T: Blank> = [T; BUFFER];
    type Servers<T: Blank> = [T; SERVERS];
}
