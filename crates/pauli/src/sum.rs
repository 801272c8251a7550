//! A sum of Pauli strings, and its forms as labels and as bits.

use std::fmt;
use std::ops::Range;
use std::slice::ChunksExact;

use lacunary_sparse::twisted::TwistedVec;
use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::string::{self, QUBITS_PER_LIMB};

const QUBITS_PER_WORD: usize = 64;

/// A sum of Pauli strings with complex coefficients, on any number of qubits.
///
/// The strings are distinct and in the order of their labels, and no coefficient is zero. If a
/// string is given more than once, its coefficients are summed exactly and rounded once.
///
/// The conventions are those of Qiskit. Qubit 0 is a label's last letter. As bits (x, z), I is
/// (0, 0), X is (1, 0), Z is (0, 1), and (1, 1) is Y itself, with no further phase.
///
/// ```
/// use lacunary_pauli::{Complex64, PauliSum};
///
/// let sum = PauliSum::from_labels([("XIZ", 0.25), ("XIZ", 0.25)])?;
/// assert_eq!(sum, PauliSum::from_packed(3, &[0b100], &[0b001], &[Complex64::new(0.5, 0.0)])?);
/// assert_eq!(sum.terms().next(), Some(("XIZ".to_owned(), 0.5.into())));
/// # Ok::<(), lacunary_pauli::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct PauliSum {
    pub(crate) qubits: usize,
    pub(crate) terms: TwistedVec,
}

impl PauliSum {
    /// From labels of one length, such as `"XIZ"`, with their coefficients, in O(n log n) time.
    /// With no terms, it is the zero sum on no qubits.
    ///
    /// # Errors
    ///
    /// [`Error::BadLetter`] or [`Error::LabelLength`], or if a coefficient is not finite or the
    /// sum of a string's coefficients overflows.
    pub fn from_labels<L: AsRef<str>, C: Into<Complex64>>(
        terms: impl IntoIterator<Item = (L, C)>,
    ) -> Result<Self> {
        let mut qubits = None;
        let mut limbs = Vec::new();
        let mut coefficients = Vec::new();
        for (term, (label, coefficient)) in terms.into_iter().enumerate() {
            let label = label.as_ref();
            if let Some(letter) = label.chars().find(|&letter| !string::is_letter(letter)) {
                return Err(Error::BadLetter { term, letter });
            }
            let expected = *qubits.get_or_insert(label.len());
            if label.len() != expected {
                return Err(Error::LabelLength { term, expected, found: label.len() });
            }
            string::push_key(label.as_bytes(), &mut limbs);
            coefficients.push(coefficient.into());
        }
        Self::from_keys(qubits.unwrap_or(0), limbs, &coefficients)
    }

    /// From a row of `qubits` flags in each of `x` and `z` for each coefficient, qubit 0 first, in
    /// O(n log n) time. With no coefficients, it is the zero sum.
    ///
    /// # Errors
    ///
    /// If `x` or `z` has another length, if a coefficient is not finite, or if the sum of a
    /// string's coefficients overflows.
    pub fn from_bits(
        qubits: usize,
        x: &[bool],
        z: &[bool],
        coefficients: &[Complex64],
    ) -> Result<Self> {
        check_lengths([x.len(), z.len()], qubits, coefficients.len())?;
        let width = string::width(qubits);
        let mut limbs = vec![0; width * coefficients.len()];
        for (term, key) in limbs.chunks_exact_mut(width).enumerate() {
            let [x, z] = [x, z].map(|all| all[term * qubits..][..qubits].chunks(QUBITS_PER_LIMB));
            for (limb, (x, z)) in key.iter_mut().zip(x.zip(z)) {
                *limb = string::limb_of(string::packed(x), string::packed(z));
            }
        }
        Self::from_keys(qubits, limbs, coefficients)
    }

    /// As [`PauliSum::from_bits`], with each row packed in ⌈`qubits`/64⌉ words. Qubit q is bit
    /// q mod 64 of word ⌊q/64⌋.
    ///
    /// # Errors
    ///
    /// As that function, or [`Error::StrayBit`].
    pub fn from_packed(
        qubits: usize,
        x: &[u64],
        z: &[u64],
        coefficients: &[Complex64],
    ) -> Result<Self> {
        let words = qubits.div_ceil(QUBITS_PER_WORD);
        check_lengths([x.len(), z.len()], words, coefficients.len())?;
        let used_bits = (qubits % QUBITS_PER_WORD) as u32;
        let width = string::width(qubits);
        let mut limbs = vec![0; width * coefficients.len()];
        for (term, key) in limbs.chunks_exact_mut(width).enumerate() {
            let [x, z] = [x, z].map(|all| &all[term * words..][..words]);
            if used_bits > 0 && (x[words - 1] | z[words - 1]) >> used_bits != 0 {
                return Err(Error::StrayBit(term));
            }
            for (halves, (x, z)) in key.chunks_mut(2).zip(x.iter().zip(z)) {
                for (limb, shift) in halves.iter_mut().zip([0, QUBITS_PER_LIMB]) {
                    *limb = string::limb_of((x >> shift) as u32, (z >> shift) as u32);
                }
            }
        }
        Self::from_keys(qubits, limbs, coefficients)
    }

    /// The number of qubits, which is the length of each label.
    pub fn qubits(&self) -> usize {
        self.qubits
    }

    /// The number of terms.
    pub fn len(&self) -> usize {
        self.coefficients().len()
    }

    /// Whether the sum is zero.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The coefficients, in the order of their labels.
    pub fn coefficients(&self) -> &[Complex64] {
        self.terms.values()
    }

    /// The same coefficients, with no copy.
    pub fn into_coefficients(self) -> Vec<Complex64> {
        self.terms.into_values()
    }

    /// Each label with its coefficient, in order. For many terms, [`PauliSum::write_labels`] is
    /// quicker, as it makes no string for each.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (String, Complex64)> {
        self.keys().zip(self.coefficients()).map(|(key, &coefficient)| {
            let mut label = vec![0; self.qubits];
            string::write_label(key, &mut label);
            (label.into_iter().map(char::from).collect(), coefficient)
        })
    }

    /// Writes the labels of some terms in ASCII, with nothing between them.
    ///
    /// # Errors
    ///
    /// Unless those terms exist, and `letters` has a byte for each qubit of each.
    pub fn write_labels(&self, terms: Range<usize>, letters: &mut [u8]) -> Result<()> {
        let keys = self.keys_of(terms)?;
        check_lengths([letters.len()], self.qubits, keys.len())?;
        for (key, label) in keys.zip(letters.chunks_exact_mut(self.qubits.max(1))) {
            string::write_label(key, label);
        }
        Ok(())
    }

    /// Writes the rows of some terms, in the form that [`PauliSum::from_bits`] takes.
    ///
    /// # Errors
    ///
    /// Unless those terms exist, and `x` and `z` have a flag for each qubit of each.
    pub fn write_bits(&self, terms: Range<usize>, x: &mut [bool], z: &mut [bool]) -> Result<()> {
        let keys = self.keys_of(terms)?;
        check_lengths([x.len(), z.len()], self.qubits, keys.len())?;
        let padded = string::width(self.qubits).saturating_mul(QUBITS_PER_LIMB);
        for (row, key) in keys.enumerate() {
            let start = row * self.qubits;
            if start + padded <= x.len() {
                // The padding runs on into the next rows, which are then written over it.
                string::write_flags(key, &mut x[start..][..padded], &mut z[start..][..padded]);
                continue;
            }
            let [x, z] = [&mut *x, &mut *z]
                .map(|all| all[start..][..self.qubits].chunks_mut(QUBITS_PER_LIMB));
            for (&limb, (x, z)) in key.iter().zip(x.zip(z)) {
                let [mut padded_x, mut padded_z] = [[false; QUBITS_PER_LIMB]; 2];
                string::write_flags(&[limb], &mut padded_x, &mut padded_z);
                x.copy_from_slice(&padded_x[..x.len()]);
                z.copy_from_slice(&padded_z[..z.len()]);
            }
        }
        Ok(())
    }

    /// The number of Ys in each of some terms. As Y = iXZ, a string is i to that power times its
    /// Xs and then its Zs, which is how Qiskit stores it.
    ///
    /// # Errors
    ///
    /// Unless those terms exist.
    pub fn y_counts(&self, terms: Range<usize>) -> Result<impl ExactSizeIterator<Item = usize>> {
        Ok(self.keys_of(terms)?.map(string::y_count))
    }

    /// The x and the z words of all terms, in the form that [`PauliSum::from_packed`] takes.
    pub fn to_packed(&self) -> (Vec<u64>, Vec<u64>) {
        let words = self.qubits.div_ceil(QUBITS_PER_WORD);
        let mut x = vec![0; words * self.len()];
        let mut z = vec![0; words * self.len()];
        for (row, key) in self.keys().enumerate().filter(|_| words > 0) {
            for (at, &limb) in key.iter().enumerate() {
                let [x_bits, z_bits] = string::bits_of(limb);
                let shift = at % 2 * QUBITS_PER_LIMB;
                x[row * words + at / 2] |= u64::from(x_bits) << shift;
                z[row * words + at / 2] |= u64::from(z_bits) << shift;
            }
        }
        (x, z)
    }

    fn from_keys(qubits: usize, limbs: Vec<u64>, coefficients: &[Complex64]) -> Result<Self> {
        let terms = TwistedVec::from_rows(string::width(qubits), limbs, coefficients)?;
        Ok(Self { qubits, terms })
    }

    fn keys(&self) -> ChunksExact<'_, u64> {
        self.terms.limbs().chunks_exact(string::width(self.qubits))
    }

    fn keys_of(&self, terms: Range<usize>) -> Result<ChunksExact<'_, u64>> {
        if terms.start > terms.end || terms.end > self.len() {
            let cause = lacunary_sparse::Error::Incompatible("the sum has no such range of terms");
            return Err(cause.into());
        }
        let width = string::width(self.qubits);
        Ok(self.terms.limbs()[terms.start * width..terms.end * width].chunks_exact(width))
    }
}

/// Checks that each array has `rows` rows of `row_len` entries.
fn check_lengths<const N: usize>(lengths: [usize; N], row_len: usize, rows: usize) -> Result<()> {
    let expected = row_len.saturating_mul(rows);
    match lengths.into_iter().find(|&found| found != expected) {
        Some(found) => Err(lacunary_sparse::Error::LengthMismatch { expected, found }.into()),
        None => Ok(()),
    }
}

impl fmt::Debug for PauliSum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.terms()).finish()
    }
}
