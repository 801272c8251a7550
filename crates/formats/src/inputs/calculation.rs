//! A product, correlation, power or sumset of files, from its operands to its printed rows.

use std::ops::Range;

use lacunary_sparse::float::{self, FloatVec};
use lacunary_sparse::{
    Hint, Int, IntVec, MultiSumset, Options, Part, PointSet, Power, Product, SparseVec, Stats,
};

use super::factors::Factors;
use super::float_advice;
use super::operand::Operand;
use super::raised::checked_exponent;
use super::setup::{Floats, Setup, in_group, in_ring};
use super::zero_fill::ZeroFill;
use crate::double;
use crate::error::{Error, Result};
use crate::rational::denominator_power;
use crate::selection::{Limits, Regrading, Selection};
use crate::write::{Printout, Units};

/// The terms of a regraded power grow as they are restored, so about this many bytes go at a time.
const RESTORED_BYTES: u64 = 1 << 20;

/// What to compute from the inputs of a [`Calculation`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// The convolution of all inputs.
    Convolution,
    /// The correlation of two inputs: a text, and then a pattern.
    Correlation,
    /// The only input, to a power from 0 to 2^64 − 1.
    Power(Int),
    /// Every sum of one point from each input.
    Sumset,
}

/// The same, once it is known to suit the number of inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Convolution,
    Correlation,
    Power(u64),
    Sumset,
}

#[derive(Clone, Debug)]
enum Operands {
    Exact(Factors),
    Regraded(SparseVec, Box<Regrading>),
    Doubles(Vec<FloatVec>, Floats),
    Sets(Vec<PointSet>),
}

/// A job on files, ready to run, from [`Inputs::into_calculation`](crate::Inputs::into_calculation).
/// It gives the selected rows of its result as text, in the files' own units.
///
/// If the inputs were lists, so is the result, zeros included. A degree or a box then selects by
/// position in the list, and the shards are equal stretches of the whole list.
///
/// ```
/// use lacunary_formats::{Contents, Inputs, Operation, Selection, Source, TableReader};
/// use lacunary_sparse::Options;
///
/// let options = Options::new();
/// let mut inputs = Inputs::new(Contents::Terms, &options, |_| {});
/// inputs.add(Source::from_bytes("base", "0,1\n0.5,0.1\n".into())?, &TableReader::new())?;
/// let start = Selection::whole().within(":1".parse()?);
/// let power = inputs.into_calculation(&Operation::Power(1_000_000.into()), &start)?;
/// let mut text = Vec::new();
/// power.stream(&options, |rows| {
///     Ok::<(), Box<dyn std::error::Error + Send + Sync>>(rows.write(&mut text)?)
/// })?;
/// assert_eq!(text, b"0,1\n0.5,100000\n1,4999995000\n");
/// # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Calculation {
    step: Step,
    operands: Operands,
    setup: Setup,
    part: Part,
    /// Of the result's index columns, and then of its values if it has any.
    denominators: Vec<Int>,
    fill: Option<ZeroFill>,
}

/// Takes the two halves of each piece of a result. Sets have no values.
type Emit<'a, E> = dyn FnMut(&PointSet, Option<&IntVec>) -> std::result::Result<(), E> + Send + 'a;

impl Calculation {
    /// Runs the job, and hands its rows to `consume` in order, some at a time.
    ///
    /// # Errors
    ///
    /// As the engines' jobs, such as [`Product::stream`], or the first error of `consume`.
    pub fn stream<E: From<lacunary_sparse::Error> + Send>(
        &self,
        options: &Options,
        mut consume: impl FnMut(Printout<'_>) -> std::result::Result<(), E> + Send,
    ) -> std::result::Result<Stats, E> {
        let has_doubles = matches!(self.operands, Operands::Doubles(..));
        let units = Units { denominators: &self.denominators, has_doubles };
        let mut fill = self.fill.clone();
        let stats = self.pieces(options, &mut |support, values| match (&mut fill, values) {
            (Some(fill), Some(values)) => fill
                .runs_of(support, values)
                .try_for_each(|run| consume(Printout::list(&run, units))),
            _ => consume(Printout::terms(support, values, units)),
        })?;
        for run in fill.into_iter().flat_map(ZeroFill::finish) {
            consume(Printout::list(&run, units))?;
        }
        Ok(stats)
    }

    /// A further way out if the job passes a limit: doubles, where its exact values are long fractions.
    pub fn limit_hint(&self) -> Option<Hint> {
        float_advice::hint(self.denominators.last()?)
    }

    /// With a doubt, if doubles would be far quicker.
    pub(super) fn new(
        operands: Vec<Operand>,
        setup: Setup,
        operation: &Operation,
        selection: &Selection,
        options: &Options,
    ) -> Result<(Self, Option<Error>)> {
        let step = Step::new(operation, operands.len())?;
        let mut limits = limits(selection, &operands, &setup)?;
        let mut shard = selection.checked_shard()?;
        let mut fill = None;
        if let Some(mut indices) = step.list(&setup) {
            if let Some((number, count)) = shard.take() {
                indices = stretch(&indices, number, count);
                limits.confine(&indices);
            }
            fill = Some(ZeroFill::bounded(&limits.narrow(indices))?);
        }
        let mut part = limits.part();
        if let Some((number, count)) = shard {
            part = part.shard(number, count);
        }
        let mut denominators = setup.denominators.clone();
        // With no rows there are no denominators, but the power 0 has an index.
        denominators.resize(denominators.len().max(1), Int::ONE);
        let (operands, of_values) = Operands::new(operands, &setup, step, &limits, options)?;
        let doubt =
            float_advice::doubt(&operands.exact_supports(step), &of_values, &setup, &limits);
        denominators.push(of_values);
        Ok((Self { step, operands, setup, part, denominators, fill }, doubt))
    }

    fn pieces<E: From<lacunary_sparse::Error> + Send>(
        &self,
        options: &Options,
        emit: &mut Emit<'_, E>,
    ) -> std::result::Result<Stats, E> {
        let part = self.part.clone();
        match &self.operands {
            Operands::Exact(factors) => {
                let vectors = factors.vectors();
                let consume = |piece: SparseVec| emit(piece.support(), Some(piece.values()));
                match self.step {
                    Step::Correlation => {
                        let job = Product::correlation(&vectors[0], &vectors[1]);
                        factors.configure(job).part(part).stream(options, consume)
                    }
                    Step::Power(exponent) => {
                        let job = Power::new(&vectors[0], exponent);
                        in_ring!(job, self.setup).part(part).stream(options, consume)
                    }
                    _ => factors.convolution().part(part).stream(options, consume),
                }
            }
            Operands::Regraded(base, regrading) => {
                let run_len = (RESTORED_BYTES / regrading.bytes_per_term()).max(1) as usize;
                Power::new(base, regrading.exponent()).part(part).stream(options, |piece| {
                    for start in (0..piece.len()).step_by(run_len) {
                        let rows = start..piece.len().min(start + run_len);
                        let run = regrading.restore(&piece, rows)?;
                        emit(run.support(), Some(run.values()))?;
                    }
                    Ok(())
                })
            }
            Operands::Doubles(vectors, Floats { threshold }) => {
                let consume = |piece: FloatVec| {
                    let (support, values) = piece.into_parts();
                    emit(&support, Some(&double::to_column(values)))
                };
                match self.step {
                    Step::Correlation => {
                        let job = float::Product::correlation(&vectors[0], &vectors[1]);
                        let job = in_group!(job, self.setup);
                        job.part(part).prune(*threshold).stream(options, consume)
                    }
                    Step::Power(exponent) => {
                        let job = in_group!(float::Power::new(&vectors[0], exponent), self.setup);
                        job.part(part).prune(*threshold).stream(options, consume)
                    }
                    _ => {
                        let job = in_group!(float::MultiProduct::new(vectors), self.setup);
                        job.part(part).prune(*threshold).stream(options, consume)
                    }
                }
            }
            Operands::Sets(sets) => in_group!(MultiSumset::new(sets), self.setup)
                .part(part)
                .stream(options, |sums| emit(&sums, None)),
        }
    }
}

impl Step {
    fn new(operation: &Operation, inputs: usize) -> Result<Self> {
        match operation {
            Operation::Convolution => Ok(Self::Convolution),
            Operation::Correlation if inputs == 2 => Ok(Self::Correlation),
            Operation::Correlation => Err(Error::invalid("a correlation takes two inputs")),
            Operation::Power(exponent) => checked_exponent(exponent, inputs).map(Self::Power),
            Operation::Sumset => Ok(Self::Sumset),
        }
    }

    /// The indices of the whole result, if that is a list.
    fn list(self, setup: &Setup) -> Option<Range<Int>> {
        match self {
            Self::Convolution => setup.convolution_list(),
            Self::Correlation => setup.correlation_list(),
            Self::Power(exponent) => setup.power_list(exponent),
            Self::Sumset => None,
        }
    }
}

impl Operands {
    /// With the denominator of the result's values.
    fn new(
        operands: Vec<Operand>,
        setup: &Setup,
        step: Step,
        limits: &Limits,
        options: &Options,
    ) -> Result<(Self, Int)> {
        if step == Step::Sumset {
            let sets = operands.into_iter().map(|set| set.into_points(&setup.denominators));
            return Ok((Self::Sets(sets.collect::<Result<_>>()?), Int::ONE));
        }
        if let Some(floats) = setup.floats {
            let vectors = operands.into_iter().map(|terms| terms.into_doubles(&setup.denominators));
            return Ok((Self::Doubles(vectors.collect::<Result<_>>()?, floats), Int::ONE));
        }
        let factors = Factors::new(operands, setup.clone())?;
        let denominator = factors.denominators.last().cloned().unwrap_or(Int::ONE);
        let Step::Power(exponent) = step else { return Ok((Self::Exact(factors), denominator)) };
        let base = &factors.vectors[0];
        if setup.is_additive()
            && let Some(regrading) = Regrading::choose(base, &denominator, exponent, limits)
        {
            let denominator = regrading.denominator().map_err(float_advice::cured)?;
            let base = regrading.base(base, options)?;
            return Ok((Self::Regraded(base, Box::new(regrading)), denominator));
        }
        let denominator = denominator_power(&denominator, exponent).map_err(float_advice::cured)?;
        Ok((Self::Exact(factors), denominator))
    }

    /// The indices of each factor whose values are exact, and how many copies of it there are.
    fn exact_supports(&self, step: Step) -> Vec<(&PointSet, u64)> {
        let vectors = match self {
            Self::Exact(factors) => factors.vectors(),
            Self::Regraded(base, _) => std::slice::from_ref(base),
            Self::Doubles(..) | Self::Sets(_) => &[],
        };
        let copies = if let Step::Power(exponent) = step { exponent } else { 1 };
        vectors.iter().map(|vector| (vector.support(), copies)).collect()
    }
}

/// Columns are named as in the first input that has a header.
fn limits(selection: &Selection, operands: &[Operand], setup: &Setup) -> Result<Limits> {
    let dims = setup.denominators.len();
    if dims == 0 {
        return selection.of_origin();
    }
    let mut headers = operands.iter().filter_map(|operand| operand.names.get(..dims));
    let names = headers.next().filter(|_| setup.convolution_list().is_none());
    selection.limits(names.unwrap_or_default(), &setup.denominators)
}

/// One of `count` nearly equal stretches of a list. These cuts are a lasting format.
fn stretch(indices: &Range<Int>, number: u64, count: u64) -> Range<Int> {
    let len = &indices.end - &indices.start;
    let [start, end] = [number, number + 1]
        .map(|cut| &indices.start + (&len * &Int::from(cut)).floor(&count.into()));
    start..end
}
