//! JSON objects that a model can do without, in which a value of the wrong type is only a warning.

use serde::Deserialize;
use serde_json::Value;

use crate::import::warnings::Warnings;

pub struct Fields<'a> {
    pub json: &'a Value,
    /// What the object is called in a warning.
    pub place: String,
}

impl<'a> Fields<'a> {
    /// The value at a JSON pointer.
    pub fn get<T: Deserialize<'a>>(&self, pointer: &str, warnings: &mut Warnings) -> Option<T> {
        let value = T::deserialize(self.json.pointer(pointer).filter(|value| !value.is_null())?);
        if value.is_err() {
            warnings.warn(format!("in {}: `{}` is not valid, and is ignored", self.place, &pointer[1..]));
        }
        value.ok()
    }

    pub fn has(&self, pointer: &str) -> bool {
        self.json.pointer(pointer).is_some_and(|value| !value.is_null())
    }
}
