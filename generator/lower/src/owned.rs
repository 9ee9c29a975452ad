//! A dictionary that runs without being compiled.

use crate::Lowered;
use od_runtime::tables::{Array, Memory, Services, Tables};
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
        let entries = &self.entries;
        let tables = Box::leak(Box::new(Tables {
            objects: entries.objects.clone().leak(),
            runs: entries.runs.clone().leak(),
            classes: entries.classes.clone().leak(),
            defaults: entries.defaults.clone().leak(),
            code: self.code.code.clone().leak(),
            programs: self.code.programs.clone().leak(),
            shared: self.code.shared.clone().leak(),
            rules: self.rules.rules.clone().leak(),
            triggers: self.rules.triggers.clone().leak(),
            sources: self.sources.clone().leak(),
            errors: self.errors.clone().leak(),
            layout: entries.layout,
            profile: self.profile,
        }));
        let mut image = vec![0; entries.image_size];
        access::fill_image(tables, &mut image);
        OwnedDictionary { tables, image }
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
    type Ports<T> = Boxed<T>;
    type Rpdos<T> = Boxed<T>;
    type Tpdos<T> = Boxed<T>;
    type Slots<T> = Boxed<T>;
    type Consumers<T> = Boxed<T>;
    type Errors<T> = Boxed<T>;
    type Buffer<T> = Boxed<T>;
}

#[derive(Debug)]
pub struct Boxed<T>(Box<[T]>);

impl<T> Array<T> for Boxed<T> {
    fn filled(length: usize, item: impl FnMut() -> T) -> Self {
        Self(std::iter::repeat_with(item).take(length).collect())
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
