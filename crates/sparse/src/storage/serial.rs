//! Sets and vectors under serde. docs/compatibility.md describes the form.

use lacunary_transform::IntVec;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::point_set::PointSet;
use super::sparse_vec::SparseVec;

pub(crate) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "PointSet", deny_unknown_fields)]
struct StoredSet {
    version: u32,
    columns: Vec<IntVec>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "SparseVec", deny_unknown_fields)]
struct StoredVector {
    version: u32,
    columns: Vec<IntVec>,
    values: IntVec,
}

pub(crate) fn check_version<E: Error>(version: u32) -> Result<(), E> {
    if version == VERSION {
        Ok(())
    } else {
        Err(E::custom(format_args!("version {version} needs a newer Lacunary")))
    }
}

impl Serialize for PointSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredSet { version: VERSION, columns: self.columns() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for PointSet {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredSet::deserialize(deserializer)?;
        check_version(stored.version)?;
        Self::from_columns(stored.columns).map_err(D::Error::custom)
    }
}

impl Serialize for SparseVec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredVector {
            version: VERSION,
            columns: self.support.columns(),
            values: self.values.clone(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SparseVec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredVector::deserialize(deserializer)?;
        check_version(stored.version)?;
        Self::from_columns(stored.columns, stored.values).map_err(D::Error::custom)
    }
}
