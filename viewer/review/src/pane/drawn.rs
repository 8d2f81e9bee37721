//! A pane's last picture.

use std::sync::Arc;

use image::RgbaImage;

/// A picture that is drawn again only when its key changes: everything on which it depends.
pub(super) struct Drawn<K>(Option<(K, Arc<RgbaImage>)>);

impl<K> Default for Drawn<K> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq> Drawn<K> {
    pub(super) fn shows(&self, key: &K) -> bool {
        self.key() == Some(key)
    }

    pub(super) fn key(&self) -> Option<&K> {
        self.0.as_ref().map(|(key, _)| key)
    }

    pub(super) fn picture(&self) -> Option<Arc<RgbaImage>> {
        self.0.as_ref().map(|(_, picture)| picture.clone())
    }

    pub(super) fn keep(&mut self, key: K, picture: RgbaImage) {
        self.0 = Some((key, Arc::new(picture)));
    }
}
