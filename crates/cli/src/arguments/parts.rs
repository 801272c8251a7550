//! The options that keep only a part of a result.

use clap::Args;
use lacunary::formats::{Rational, Selection, Weights, Window};

#[derive(Args)]
#[command(next_help_heading = "Part of the result")]
pub(crate) struct Bounds {
    /// Keep the terms whose sum of weight * index is at most D
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    max_degree: Option<Rational>,
    /// Integers of any sign: one for each column, or by name as in x=1,y=2 [default: all 1]
    #[arg(long, value_name = "W,...", allow_hyphen_values = true, requires = "max_degree")]
    weights: Option<Weights>,
    /// Keep the terms in a box, ends included: one range for all columns, one for each, or by name as in x=0:5. An end may be left out
    #[arg(long, value_name = "LO:HI,...", allow_hyphen_values = true)]
    within: Option<Window>,
}

#[derive(Args)]
#[command(next_help_heading = "Part of the result")]
pub(crate) struct Part {
    #[command(flatten)]
    bounds: Bounds,
    /// Keep part I of N, counted from 0. The parts, joined in order, are the whole output
    #[arg(long, value_name = "I/N", allow_hyphen_values = true, value_parser = shard)]
    shard: Option<(u64, u64)>,
}

impl Bounds {
    pub(crate) fn selection(&self) -> Selection {
        let mut selection = Selection::whole();
        if let Some(most) = &self.max_degree {
            selection =
                selection.max_degree(most.clone(), self.weights.clone().unwrap_or_default());
        }
        if let Some(window) = &self.within {
            selection = selection.within(window.clone());
        }
        selection
    }
}

impl Part {
    pub(crate) fn selection(&self) -> Selection {
        let selection = self.bounds.selection();
        match self.shard {
            Some((number, count)) => selection.shard(number, count),
            None => selection,
        }
    }
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    const FORM: &str = "it must be I/N, with I from 0 to N - 1, such as 0/8";
    let (number, count) = text.split_once('/').ok_or(FORM)?;
    match (number.trim().parse(), count.trim().parse()) {
        (Ok(number), Ok(count)) if number < count => Ok((number, count)),
        _ => Err(FORM),
    }
}
