//! `convolve` and `correlate`.

use std::path::Path;

use lacunary::formats::{Numbers, Rational, write_list, write_rows};
use lacunary::{Error, Int, IntVec, Product, SparseVec, Stats};

use crate::arguments::{Convolve, Correlate, Terms};
use crate::failure::{Failure, Result};
use crate::inputs::{Contents, Input, one_each};
use crate::session::Session;

/// How two indices combine.
#[derive(Clone, Copy)]
enum Rule<'a> {
    Sum,
    Difference,
    Xor,
    Cyclic(&'a [Rational]),
}

pub(super) fn convolve(arguments: &Convolve) -> Result {
    let rule = match &arguments.cyclic[..] {
        [] if arguments.xor => Rule::Xor,
        [] => Rule::Sum,
        periods => Rule::Cyclic(periods),
    };
    run([&arguments.a, &arguments.b], rule, &arguments.terms)
}

pub(super) fn correlate(arguments: &Correlate) -> Result {
    run([&arguments.text, &arguments.pattern], Rule::Difference, &arguments.terms)
}

fn run(paths: [&Path; 2], rule: Rule<'_>, arguments: &Terms) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let contents = match arguments {
        Terms { dense: true, .. } => Contents::List,
        Terms { points: true, .. } => Contents::Points,
        _ => Contents::Terms,
    };
    let mut inputs = arguments.tables.read(&session, paths, contents, matches!(rule, Rule::Xor))?;
    for Input { name, table, .. } in inputs.iter_mut().filter(|_| contents != Contents::Points) {
        if let Some((values, modulus)) =
            table.columns_mut().last_mut().zip(arguments.modulus.as_ref())
        {
            values.clear_denominator(modulus).map_err(|error| Failure::from(error).about(name))?;
        }
    }
    let job =
        Job { rule, periods: periods(rule, &mut inputs)?, modulus: arguments.modulus.as_ref() };
    let [a, b] = &mut inputs;
    let stats = if contents == Contents::List {
        job.dense(&mut session, [a.table.take_list()?, b.table.take_list()?])?
    } else {
        let ((a, mut denominators), (b, others)) = (factor(a, contents)?, factor(b, contents)?);
        denominators
            .last_mut()
            .into_iter()
            .zip(others.last())
            .for_each(|(ours, theirs)| *ours *= theirs);
        job.multiply(&mut session, [&a, &b], |session, piece| {
            session.write(piece.len(), |out| {
                write_rows(out, piece.support(), Some(piece.values()), &denominators)
            })
        })?
    };
    session.finish(stats)
}

/// The terms, and the denominators of their columns with the values' last.
fn factor(input: &mut Input, contents: Contents) -> Result<(SparseVec, Vec<Int>)> {
    if contents == Contents::Terms {
        return Ok(input.table.take_terms()?);
    }
    let (points, denominators) = input.table.take_points()?;
    Ok((points.into(), [denominators, vec![Int::ONE]].concat()))
}

/// The periods in the units of the index columns, which are made fine enough for them.
fn periods(rule: Rule<'_>, inputs: &mut [Input; 2]) -> Result<Vec<Int>> {
    let Rule::Cyclic(periods) = rule else { return Ok(Vec::new()) };
    let dims = inputs[0].dims.max(inputs[1].dims);
    if dims == 0 && periods.iter().any(|period| *period.denominator() != Int::ONE) {
        return Err(Failure::usage("the length of a cyclic list must be an integer"));
    }
    let scaled = |(column, period): (usize, Rational)| {
        let mut factor = Int::ONE;
        for input in inputs.iter_mut().filter(|input| input.dims > 0) {
            factor = input.table.columns_mut()[column].align(period.denominator())?;
        }
        Ok(period.numerator() * &factor)
    };
    one_each(periods, dims.max(1), "--cyclic")?.into_iter().enumerate().map(scaled).collect()
}

struct Job<'a> {
    rule: Rule<'a>,
    periods: Vec<Int>,
    modulus: Option<&'a Int>,
}

impl Job<'_> {
    /// Holds the product whole if the budget allows, and otherwise streams it.
    fn multiply(
        &self,
        session: &mut Session,
        [a, b]: [&SparseVec; 2],
        mut write: impl FnMut(&mut Session, SparseVec) -> Result + Send,
    ) -> Result<Stats> {
        // The engines square faster than they multiply.
        let b = if a == b { a } else { b };
        let product = match self.rule {
            Rule::Sum => Product::new(a, b),
            Rule::Difference => Product::correlation(a, b),
            Rule::Xor => Product::new(a, b).xor(),
            Rule::Cyclic(_) => Product::new(a, b).cyclic(&self.periods),
        };
        let product = self.modulus.into_iter().fold(product, Product::modulo);
        session.compute(|session, options| match product.run(options) {
            Ok((whole, stats)) => write(session, whole).map(|()| stats),
            Err(Error::MemoryLimit { .. }) => {
                product.stream(options, |piece| write(session, piece))
            }
            Err(error) => Err(error.into()),
        })
    }

    fn dense(&self, session: &mut Session, lists: [Numbers; 2]) -> Result<Stats> {
        let denominator = lists[0].denominator() * lists[1].denominator();
        let [n, m] = lists.each_ref().map(|list| list.numerators().len() as i64);
        let mut rest = match self.rule {
            Rule::Cyclic(_) => {
                let len = i64::try_from(&self.periods[0]).ok().filter(|&len| len <= 1 << 32);
                0..len.ok_or(Failure::Limit(
                    "a list may have 2^32 values; for longer periods leave out --dense".to_owned(),
                ))?
            }
            _ if n == 0 || m == 0 => 0..0,
            Rule::Sum => 0..n + m - 1,
            Rule::Difference => 1 - m..n,
            Rule::Xor => 0..(n.max(m) as u64).next_power_of_two() as i64,
        };
        // The engines drop zeros, so they are put back between the terms, a run at a time.
        let mut write_up_to =
            |session: &mut Session, end: i64, terms: &mut dyn Iterator<Item = (i64, Int)>| {
                let (mut terms, end) = (terms.peekable(), end.min(rest.end));
                while rest.start < end {
                    let run = rest.start..end.min(rest.start + (1 << 18));
                    let values: IntVec = run
                        .clone()
                        .map(|at| {
                            terms.next_if(|term| term.0 == at).map_or(Int::ZERO, |term| term.1)
                        })
                        .collect();
                    session
                        .write(values.len(), |out| write_list(out, &values, &denominator, None))?;
                    rest.start = run.end;
                }
                Ok(())
            };
        let [a, b] = lists.map(|list| SparseVec::from_dense(list.into_parts().0));
        let stats = self.multiply(session, [&a, &b], |session, piece| {
            let indices: Vec<i64> = piece.support().column(0).unwrap_or_default().to_vec()?;
            let end = indices.last().map_or(i64::MIN, |last| last + 1);
            write_up_to(session, end, &mut indices.into_iter().zip(piece.values()))
        })?;
        write_up_to(session, i64::MAX, &mut std::iter::empty()).map(|()| stats)
    }
}
