use std::time::Duration;

use lacunary_sparse::{Method, Stats};

/// What the engines did over the products, powers and divisions of some polynomials.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effort {
    /// The engine of the largest job, and that job's pairs of terms.
    largest: Option<(Method, u128)>,
    stats: Option<Stats>,
    time: Duration,
}

impl Effort {
    /// The engine that ran the largest job. It is [`Method::Direct`] if there was no job.
    pub fn method(&self) -> Method {
        self.largest.map_or(Method::Direct, |(method, _)| method)
    }

    /// The rounds and transform time of all products and powers, with [`Effort::method`] as the
    /// method. It is `None` if there was no product or power.
    pub fn stats(&self) -> Option<Stats> {
        let mut stats = self.stats.clone()?;
        stats.method = self.method();
        Some(stats)
    }

    /// The time inside the jobs, which leaves out the parsing.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// Adds the jobs of a later step.
    pub fn include(&mut self, later: &Self) {
        self.time += later.time;
        if later.largest.map(|(_, pairs)| pairs) >= self.largest.map(|(_, pairs)| pairs) {
            self.largest = later.largest;
        }
        match (&mut self.stats, &later.stats) {
            (Some(total), Some(more)) => {
                total.rounds = total.rounds.saturating_add(more.rounds);
                total.transform_time += more.transform_time;
            }
            (None, Some(first)) => self.stats = Some(first.clone()),
            (_, None) => {}
        }
    }

    /// One job, as large as the product of two lists of these lengths.
    pub(super) fn of_job(method: Method, lengths: [usize; 2], time: Duration) -> Self {
        Self { largest: Some((method, lengths[0] as u128 * lengths[1] as u128)), stats: None, time }
    }

    pub(super) fn of_product(stats: Stats, lengths: [usize; 2], time: Duration) -> Self {
        let job = Self::of_job(stats.method, lengths, time);
        Self { stats: Some(stats), ..job }
    }
}
