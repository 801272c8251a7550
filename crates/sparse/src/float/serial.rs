//! Vectors of floats under serde. docs/compatibility.md describes the form.

use lacunary_transform::IntVec;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::scalar::Scalar;
use super::vector::FloatVec;
use crate::storage::serial::{VERSION, check_version};

#[derive(Serialize, Deserialize)]
#[serde(rename = "FloatVec", deny_unknown_fields)]
struct Stored {
    version: u32,
    columns: Vec<IntVec>,
    /// The doubles to a value: 1, or 2 for a real and an imaginary part.
    parts: usize,
    values: Vec<f64>,
}

impl<T: Scalar> Serialize for FloatVec<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let values = self.values.iter().flat_map(|value| value.components()).collect();
        Stored { version: VERSION, columns: self.support.columns(), parts: T::COMPONENTS, values }
            .serialize(serializer)
    }
}

impl<'de, T: Scalar> Deserialize<'de> for FloatVec<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        check_version(stored.version)?;
        if stored.parts != T::COMPONENTS || !stored.values.len().is_multiple_of(T::COMPONENTS) {
            let parts = T::COMPONENTS;
            return Err(D::Error::custom(format_args!("expected values of {parts} parts each")));
        }
        let values = stored.values.chunks(T::COMPONENTS);
        let values: Vec<T> = values.map(|parts| T::from_components(|at| parts[at])).collect();
        Self::from_columns(stored.columns, &values).map_err(D::Error::custom)
    }
}
