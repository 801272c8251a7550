use super::plan::{NttWord, Plan, truncated_len};

/// Cyclic products of any period modulo one prime, taken apart so that spectra can be reused.
///
/// A period that is a power of two is transformed as it is. Any other is padded to hold the linear
/// product, which [`Cyclic::inverse`] folds back. Every buffer has [`Cyclic::buffer_len`] words.
/// Between the two transforms, each buffer must hold a sum of products of exactly two spectra.
///
/// ```
/// use lacunary_transform::kernel::{Cpu, Cyclic, Plan, Ring, cyclic_buffer_len};
///
/// let plan = Plan::<u64>::new(Ring::new(97, Cpu::default()), cyclic_buffer_len(3));
/// let cyclic = Cyclic::new(&plan, 3);
/// let mut a = [1, 2, 3, 0, 0, 0, 0, 0];
/// let mut shift = [0, 1, 0, 0, 0, 0, 0, 0];
/// cyclic.forward(&mut a);
/// cyclic.forward(&mut shift);
/// cyclic.multiply(&mut a, &shift);
/// cyclic.inverse(&mut a);
/// assert_eq!(a[..3], [3, 1, 2]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Cyclic<'a, W> {
    plan: &'a Plan<W>,
    period: usize,
    /// What the inverse transform multiplies by, inverted.
    scale: u64,
}

/// The length of the buffers, and of the plan, that cyclic products of this period need.
pub fn cyclic_buffer_len(period: usize) -> usize {
    product_len(period).next_power_of_two()
}

fn product_len(period: usize) -> usize {
    if period.is_power_of_two() { period } else { (2 * period).saturating_sub(1) }
}

impl<'a, W: NttWord> Cyclic<'a, W> {
    /// Products of this period on a plan. This builds no tables.
    ///
    /// # Panics
    ///
    /// If the period is zero, or the plan is shorter than [`cyclic_buffer_len`].
    pub fn new(plan: &'a Plan<W>, period: usize) -> Self {
        let len = cyclic_buffer_len(period);
        assert!(period > 0 && len <= plan.max_len(), "the plan does not serve this period");
        Self { plan, period, scale: plan.ring().reciprocal_of_len(len) }
    }

    /// The number of words in each buffer.
    pub fn buffer_len(&self) -> usize {
        cyclic_buffer_len(self.period)
    }

    fn spectrum_len(&self) -> usize {
        truncated_len(product_len(self.period))
    }

    /// Replaces the residues in the first period of the buffer by their spectrum. What the rest of
    /// the buffer holds is ignored.
    pub fn forward(&self, buffer: &mut [W]) {
        self.plan.forward(buffer, self.period, product_len(self.period));
    }

    /// Replaces the spectrum `target` by its product with the spectrum `source`.
    pub fn multiply(&self, target: &mut [W], source: &[W]) {
        self.plan.ring().mul(&mut target[..self.spectrum_len()], source, self.scale);
    }

    /// Replaces a spectrum by its product with itself.
    pub fn square(&self, target: &mut [W]) {
        self.plan.ring().square(&mut target[..self.spectrum_len()], self.scale);
    }

    /// Adds `weight` times the product of two spectra to `sum`, which holds a product or zeros.
    pub fn add_product(&self, sum: &mut [W], factors: [&[W]; 2], weight: u64) {
        let ring = self.plan.ring();
        let scale = ring.modulus().mul(weight, self.scale);
        ring.add_product(&mut sum[..self.spectrum_len()], factors, scale);
    }

    /// Replaces the spectra \[x, y\] by the products \[xu, xv + yu\], for a `source` \[u, v\]. If y and v
    /// are first moments, so is the second product.
    pub fn multiply_dual(&self, target: [&mut [W]; 2], source: [&[W]; 2]) {
        let target = target.map(|spectrum| &mut spectrum[..self.spectrum_len()]);
        self.plan.ring().mul_dual(target, source, self.scale);
    }

    /// Replaces a product by its residues, in the first period of the buffer.
    pub fn inverse(&self, buffer: &mut [W]) {
        let len = product_len(self.period);
        if len == self.period {
            return self.plan.inverse(buffer, len);
        }
        self.plan.inverse_lazy(buffer, len);
        // The second period is one short, and the sum reduces both.
        buffer[len] = W::default();
        let (first, second) = buffer.split_at_mut(self.period);
        self.plan.ring().add(first, second);
    }
}
