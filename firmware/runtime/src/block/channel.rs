//! The state of one channel of a block.
#![allow(missing_docs, reason = "only generated code uses it")]

/// The state of one channel. It is all zeros until its first use, so a static of it takes no flash.
#[repr(u8)]
pub enum Channel<S> {
    Unstarted = 0,
    Started(S),
}

impl<S: Default> Channel<S> {
    pub fn state(&mut self) -> &mut S {
        loop {
            match self {
                Self::Started(state) => return state,
                Self::Unstarted => self.start(),
            }
        }
    }

    #[inline(never)]
    fn start(&mut self) {
        *self = Self::Started(S::default());
    }
}
