//! NumPy arrays, to and from columns of numbers.

use std::ops::Range;

use lacunary::float::Complex64;
use lacunary::transform::limbs;
use lacunary::{IntVec, PointSet};
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::failure::Result;
use crate::runner::{Runner, Work};
use crate::{integers, memory};

/// A conversion stops for signals after this many words, or a few milliseconds.
pub(crate) const STEP_WORDS: usize = 1 << 21;
/// The same, where each number is a Python object.
pub(crate) const STEP_OBJECTS: usize = 1 << 15;
/// Columns are unpacked this many rows at a time, which stay in the cache.
const RUN_ROWS: usize = 1 << 11;
/// An `int` beyond its digits, and the pointer to it.
pub(crate) const OBJECT_BYTES: f64 = 40.0;
/// A word in each of a column, its fields and the keys, and a share of the sort's scratch space.
pub(crate) const PACKING_BYTES: u64 = 64;
/// An input is held about this many times over as it is packed.
const COPIES: u64 = 3;

/// A copy of an array of `int64`, or of a list of `int`.
pub(crate) struct Column(pub(crate) IntVec);

impl<'py> FromPyObject<'_, 'py> for Column {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let Ok(list) = object.cast::<PyList>() else {
            let words: Vec<i64> = copy_of(&*object.cast()?)?;
            return Ok(Self(IntVec::from_limbs(1, bytemuck::allocation::cast_vec(words))));
        };
        memory::require(PACKING_BYTES * list.len() as u64)?;
        let mut column = IntVec::new();
        for item in list.iter() {
            integers::push(&mut column, &item)?;
            if column.len().is_multiple_of(STEP_OBJECTS) {
                object.py().check_signals()?;
            }
        }
        Ok(Self(column))
    }
}

/// A copy of an array of values, of one of the three kinds.
pub(crate) enum Values {
    Integers(IntVec),
    Floats(Vec<f64>),
    Complex(Vec<Complex64>),
}

impl Values {
    pub(crate) fn words(&self) -> usize {
        match self {
            Self::Integers(values) => values.limb_count(),
            Self::Floats(values) => values.len(),
            Self::Complex(values) => 2 * values.len(),
        }
    }
}

impl<'py> FromPyObject<'_, 'py> for Values {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(floats) = object.cast() {
            return copy_of(&floats).map(Self::Floats);
        }
        if let Ok(complex) = object.cast() {
            return copy_of(&complex).map(Self::Complex);
        }
        Ok(Self::Integers(object.extract::<Column>()?.0))
    }
}

/// An aligned array of any stride. It is read with the GIL, since other threads may write to it.
pub(crate) fn copy_of<T: Element + Copy>(array: &Bound<'_, PyArray1<T>>) -> PyResult<Vec<T>> {
    let readable = array.try_readonly()?;
    let view = readable.as_array();
    memory::require((view.len() as u64).saturating_mul(COPIES * size_of::<T>() as u64))?;
    let mut copy = Vec::with_capacity(view.len());
    for run in view.axis_chunks_iter(numpy::ndarray::Axis(0), STEP_WORDS) {
        match run.as_slice() {
            Some(values) => copy.extend_from_slice(values),
            None => copy.extend(run.iter().copied()),
        }
        if copy.len() < view.len() {
            // Other threads get their turn, and so do signals.
            array.py().detach(|| ());
            array.py().check_signals()?;
        }
    }
    Ok(copy)
}

/// The work of packing columns into keys, once the system is known to have the memory.
pub(crate) fn packing(columns: &[IntVec], value_words: usize) -> PyResult<Work> {
    // Every key is as wide as the widest coordinates together.
    let key_words = columns.iter().map(|column| match column.fixed() {
        Some((width, _)) => width as u64 * column.len() as u64,
        None => (column.bits() / 64 + 1).saturating_mul(column.len() as u64),
    });
    let words = key_words.fold(value_words as u64, u64::saturating_add);
    let rows = columns.first().map_or(0, IntVec::len) as u64;
    memory::require(words.saturating_mul(8 * COPIES).saturating_add(PACKING_BYTES * rows))?;
    Ok(Work(words))
}

pub(crate) fn unwrapped(columns: Vec<Column>) -> Vec<IntVec> {
    columns.into_iter().map(|column| column.0).collect()
}

/// A new array. NumPy makes it, and so raises `MemoryError` if it cannot.
pub(crate) fn empty<'py, T: Element>(
    py: Python<'py>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyArrayDyn<T>>> {
    static EMPTY: pyo3::sync::PyOnceLock<Py<PyAny>> = pyo3::sync::PyOnceLock::new();
    Ok(EMPTY.import(py, "numpy", "empty")?.call1((shape, T::get_dtype(py)))?.cast_into()?)
}

/// A new array with these values.
pub(crate) fn array_of<'py, T: Element + Copy + Send + Sync>(
    py: Python<'py>,
    runner: &Runner,
    values: &[T],
) -> Result<Bound<'py, PyAny>> {
    let array = empty::<T>(py, &[values.len()])?;
    let mut writable = array.readwrite();
    let cells = writable.as_slice_mut().map_err(PyErr::from)?;
    for (cells, values) in cells.chunks_mut(STEP_WORDS).zip(values.chunks(STEP_WORDS)) {
        runner.step(py, Work(values.len() as u64), || cells.copy_from_slice(values))?;
    }
    Ok(array.into_any())
}

/// The ranges of at most `len` rows that make up some rows.
pub(crate) fn runs(rows: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    let len = len.max(1);
    let end = rows.end;
    rows.step_by(len).map(move |start| start..end.min(start + len))
}

/// Columns of integers, all of one length.
#[derive(Clone, Copy)]
pub(crate) enum Table<'a> {
    Points(&'a PointSet),
    Columns(&'a [IntVec]),
}

impl Table<'_> {
    pub(crate) fn rows(self) -> usize {
        match self {
            Self::Points(points) => points.len(),
            Self::Columns(columns) => columns[0].len(),
        }
    }

    pub(crate) fn width(self) -> usize {
        match self {
            Self::Points(points) => points.dims(),
            Self::Columns(columns) => columns.len(),
        }
    }

    /// About the limbs in a row: at least one for each column.
    pub(crate) fn row_words(self) -> usize {
        match self {
            Self::Points(points) => {
                (0..points.dims()).map(|at| points.coordinate_bits(at) as usize / 64 + 1).sum()
            }
            Self::Columns(columns) => {
                let limbs: usize = columns.iter().map(IntVec::limb_count).sum();
                limbs.div_ceil(self.rows().max(1)).max(columns.len())
            }
        }
    }

    fn column(self, column: usize, rows: Range<usize>) -> IntVec {
        match self {
            Self::Points(points) => points.column_rows(column, rows),
            Self::Columns(columns) => match columns[column].fixed() {
                Some((1, words)) => IntVec::from_limbs(1, words[rows].to_vec()),
                _ => columns[column].gather(rows),
            },
        }
    }

    /// Some rows of every column.
    pub(crate) fn unpack(
        self,
        py: Python<'_>,
        runner: &Runner,
        rows: Range<usize>,
    ) -> Result<Vec<IntVec>> {
        runner.step(py, Work((rows.len() * self.row_words()) as u64), || {
            (0..self.width()).map(|column| self.column(column, rows.clone())).collect()
        })
    }

    /// An array of shape (rows, columns): of `int64` if that holds every number, or else of `int`.
    pub(crate) fn to_array<'py>(
        self,
        py: Python<'py>,
        runner: &Runner,
    ) -> Result<Bound<'py, PyAny>> {
        match self.to_words(py, runner)? {
            Some(array) => Ok(array),
            None => self.to_objects(py, runner),
        }
    }

    fn to_words<'py>(self, py: Python<'py>, runner: &Runner) -> Result<Option<Bound<'py, PyAny>>> {
        let width = self.width();
        let row_words = self.row_words();
        runner.afford(8.0 * self.rows() as f64 * width as f64)?;
        let array = empty::<i64>(py, &[self.rows(), width])?;
        let mut writable = array.readwrite();
        let cells = writable.as_slice_mut().map_err(PyErr::from)?;
        for rows in runs(0..self.rows(), STEP_WORDS / row_words) {
            let cells = &mut cells[rows.start * width..rows.end * width];
            let work = Work((rows.len() * row_words) as u64);
            if !runner.step(py, work, || self.write_words(rows, cells))? {
                return Ok(None);
            }
        }
        Ok(Some(array.into_any()))
    }

    /// Whether every number in these rows fitted its cell.
    fn write_words(self, rows: Range<usize>, cells: &mut [i64]) -> bool {
        let width = self.width();
        for (run, cells) in runs(rows, RUN_ROWS).zip(cells.chunks_mut(RUN_ROWS * width)) {
            for column in 0..width {
                let numbers = self.column(column, run.clone());
                let rows = cells.chunks_exact_mut(width);
                if let Some((1, words)) = numbers.fixed() {
                    rows.zip(words).for_each(|(row, &word)| row[column] = word as i64);
                    continue;
                }
                for (at, row) in rows.enumerate() {
                    let &[word] = limbs::trimmed(numbers.limbs(at)) else { return false };
                    row[column] = word as i64;
                }
            }
        }
        true
    }

    fn to_objects<'py>(self, py: Python<'py>, runner: &Runner) -> Result<Bound<'py, PyAny>> {
        let width = self.width();
        let row_words = self.row_words();
        runner
            .afford(self.rows() as f64 * (OBJECT_BYTES * width as f64 + 8.0 * row_words as f64))?;
        let array = empty::<Py<PyAny>>(py, &[self.rows(), width])?;
        let mut writable = array.readwrite();
        let cells = writable.as_slice_mut().map_err(PyErr::from)?;
        for rows in runs(0..self.rows(), STEP_OBJECTS / row_words) {
            let columns = self.unpack(py, runner, rows.clone())?;
            for (at, row) in rows.enumerate() {
                for (cell, column) in cells[row * width..].iter_mut().zip(&columns) {
                    *cell = integers::to_python(py, column.limbs(at))?.unbind();
                }
            }
        }
        Ok(array.into_any())
    }
}
