//! A dictionary that runs without being compiled.

use crate::Lowered;
use od_runtime::tables::{Array, Blank, Memory, Services, Tables};
use od_runtime::{Dictionary, access};

/// A dictionary on the heap, with every service enabled. A clone shares the tables.
#[derive(Clone, Debug)]
pub struct OwnedDictionary {
    tables: &'static Tables,
    image: Vec<u8>,
}

impl Lowered {
    /// A dictionary that holds the defaults.
    ///
    /// The runtime takes its tables as constants, so they stay allocated until the process ends.
    pub fn dictionary(&self) -> OwnedDictionary {
        let rows = self.rows.clone();
        let tables = Box::leak(Box::new(Tables {
            indices: rows.indices.leak(),
            objects: rows.objects.leak(),
            runs: rows.runs.leak(),
            classes: rows.classes.leak(),
            ranges: rows.ranges.leak(),
            defaults: rows.defaults.leak(),
            code: rows.code.leak(),
            programs: rows.programs.leak(),
            shared: rows.shared.leak(),
            rules: rows.rules.leak(),
            triggers: rows.triggers.leak(),
            sources: rows.sources.leak(),
            readers: rows.readers.leak(),
            bus_values: rows.bus_values.leak(),
            pdos: rows.pdos.leak(),
            errors: rows.errors.leak(),
            moved: rows.moved.leak(),
            layout: rows.layout,
            profile: rows.profile,
            sizes: rows.sizes,
        }));
        let image = vec![0; self.image_size];
        let mut dictionary = OwnedDictionary { tables, image };
        access::initialise(&mut dictionary);
        dictionary
    }
}

impl Dictionary for OwnedDictionary {
    const SERVICES: Services = Services::ALL;

    type Memory = Heap;

    fn tables(&self) -> &'static Tables {
        self.tables
    }

    fn image(&self) -> &[u8] {
        &self.image
    }

    fn image_mut(&mut self) -> &mut [u8] {
        &mut self.image
    }
}

/// The node's arrays, allocated in the sizes that the tables need.
#[derive(Debug)]
pub struct Heap;

impl Memory for Heap {
    type Ports<T: Blank> = Boxed<T>;
    type Pdos<T: Blank> = Boxed<T>;
    type Slots<T: Blank> = Boxed<T>;
    type Consumers<T: Blank> = Boxed<T>;
    type Errors<T: Blank> = Boxed<T>;
    type Buffer<T: Blank> = Boxed<T>;
    type Servers<T: Blank> = Boxed<T>;
}

#[derive(Debug)]
pub struct Boxed<T>(Vec<T>);

impl<T> Blank for Boxed<T> {
    const BLANK: Self = Self(Vec::new());
}

impl<T: Blank> Array<T> for Boxed<T> {
    fn allocate(&mut self, length: u16) {
        self.0.resize_with(length.into(), || T::BLANK);
    }
}

impl<T> AsRef<[T]> for Boxed<T> {
    fn as_ref(&self) -> &[T] {
        &self.0
    }
}

impl<T> AsMut<[T]> for Boxed<T> {
    fn as_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
