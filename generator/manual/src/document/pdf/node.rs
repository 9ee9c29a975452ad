//! Looks things up among a PDF's objects, of which any may be missing, of the wrong kind, or a reference to another.

use lopdf::{Dictionary, Document, Object};

/// An object of a document, or the lack of one.
#[derive(Clone, Copy)]
pub(super) struct Node<'a>(pub(super) &'a Document, pub(super) Option<&'a Object>);

impl<'a> Node<'a> {
    fn follow(self, object: Option<&'a Object>) -> Self {
        let direct = object.and_then(|own| self.0.dereference(own).ok());
        Self(self.0, direct.map(|(_, direct)| direct))
    }

    pub(super) fn exists(&self) -> bool {
        self.1.is_some()
    }

    /// The dictionary that it is, or that of the stream that it is.
    pub(super) fn dictionary(self) -> Option<&'a Dictionary> {
        let own = self.1?;
        own.as_dict().or(own.as_stream().map(|own| &own.dict)).ok()
    }

    pub(super) fn get(self, key: &[u8]) -> Self {
        self.follow(self.dictionary().and_then(|own| own.get(key).ok()))
    }

    /// The members of the array that it is.
    pub(super) fn items(self) -> impl Iterator<Item = Self> {
        let all = self.1.and_then(|own| own.as_array().ok()).into_iter();
        all.flatten().map(move |item| self.follow(Some(item)))
    }

    pub(super) fn name(self) -> &'a [u8] {
        self.1.and_then(|own| own.as_name().ok()).unwrap_or(b"")
    }

    pub(super) fn number(self) -> Option<f32> {
        self.1?.as_float().ok()
    }
}
