//! Remembers each stage of baking by its inputs, so that an edit redoes only what depends on it.

use std::any::Any;
use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::ops::Deref;
use std::sync::Arc;

use anyhow::Result;

use crate::cache::fingerprint;
use crate::files;
use crate::scene::FilePath;

#[derive(Default)]
pub struct Memo {
    /// Each with whether the bake under way has asked for it.
    results: HashMap<u64, (Arc<dyn Any + Send + Sync>, bool)>,
}

/// A stage's result. As an input to another stage it stands for all that it was made from.
pub struct Memoized<T> {
    key: u64,
    value: Arc<T>,
}

impl Memo {
    /// `inputs` must name the stage and hold everything that `make` reads.
    pub fn get<T: Any + Send + Sync>(
        &mut self,
        inputs: impl Debug,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Memoized<T>> {
        let key = fingerprint((std::any::type_name::<T>(), inputs));
        let known = self.results.get(&key).and_then(|(value, _)| value.clone().downcast::<T>().ok());
        let value = match known {
            Some(value) => value,
            None => Arc::new(make()?),
        };
        self.results.insert(key, (value.clone(), true));
        Ok(Memoized { key, value })
    }

    /// Drops what nothing has asked for since the last sweep.
    pub fn sweep(&mut self) {
        self.results.retain(|_, (_, wanted)| std::mem::take(wanted));
    }
}

/// A file as an input: it counts as another once it has been saved again.
pub fn version_of(file: &FilePath) -> impl Debug {
    (file, files::stamp(&file.0))
}

impl<T> Deref for Memoized<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Clone for Memoized<T> {
    fn clone(&self) -> Self {
        Self { key: self.key, value: self.value.clone() }
    }
}

impl<T> Debug for Memoized<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.key.fmt(formatter)
    }
}
