//! Warnings about patterns that depend on the text, given as soon as the text bears them out.

use super::checks::Sought;
use super::composition::{Composition, Kind};
use super::patterns::Patterns;
use super::stream::Layout;
use crate::error::{Error, Result, Warning, excerpt};

/// What the caller has said about how patterns match.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rules {
    pub(super) wildcard: Option<u8>,
    pub(super) max_mismatches: usize,
    pub(super) exact_end: usize,
    pub(super) is_iupac: bool,
    pub(super) has_both_strands: bool,
}

/// What a piece of the text must be for a doubt to be told.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Nucleotides,
    NucleotidesWith(u8),
    NucleotidesWithout(u8),
    SomethingElse,
}

/// Each kind of doubt is told once, for the first pattern that raises it.
pub(super) struct Doubts {
    layout: Layout,
    pending: Vec<(Evidence, Error)>,
    /// Signs of the patterns that no record has held so far.
    unseen_signs: Vec<(u8, Error)>,
}

impl Doubts {
    /// Refuses patterns that cannot match, and tells the doubts that need no look at the text.
    pub(super) fn new(
        patterns: &Patterns,
        rules: Rules,
        layout: Layout,
        warn: &mut dyn FnMut(&Warning),
    ) -> Result<Self> {
        let mut doubts = Self { layout, pending: Vec::new(), unseen_signs: Vec::new() };
        let mut first = None;
        for sought in patterns.sought(rules.wildcard) {
            let doubt = check(sought, rules, layout).map_err(|error| patterns.blame(error))?;
            if doubt.is_none() && layout != Layout::Raw {
                doubts.await_evidence(sought, rules);
            }
            first = first.or(doubt);
        }
        for doubt in first.into_iter().chain(shared_name(patterns)) {
            warn(&patterns.blame(doubt).into());
        }
        if layout != Layout::Raw && (rules.is_iupac || rules.has_both_strands) {
            let doubt = Error::invalid("the text does not look like nucleotides")
                .suggesting("{} and {} are for DNA and RNA", ["iupac", "both_strands"]);
            doubts.pending.push((Evidence::SomethingElse, doubt));
        }
        Ok(doubts)
    }

    fn await_evidence(&mut self, sought: Sought<'_>, rules: Rules) {
        if self.layout == Layout::Records {
            for sign in sought.signs() {
                if self.unseen_signs.iter().all(|(known, _)| *known != sign) {
                    self.unseen_signs.push((sign, sought.absent_sign(sign)));
                }
            }
        }
        if let Some(letter) = sought.solid().find(|&symbol| Kind::of(symbol) == Kind::Foreign) {
            let is_first = !self.awaits(|known| matches!(known, Evidence::NucleotidesWithout(_)));
            if self.layout == Layout::Records && is_first {
                self.pending.push((Evidence::NucleotidesWithout(letter), no_code(sought, letter)));
            }
        } else if !rules.is_iupac {
            self.await_literal_codes(sought, rules.has_both_strands);
        }
    }

    /// Without the codes' classes, a degenerate code and T and U are letters like any other.
    fn await_literal_codes(&mut self, sought: Sought<'_>, has_both_strands: bool) {
        if !self.awaits(|known| known == Evidence::Nucleotides)
            && let Some(code) = sought.solid().find(|&symbol| Kind::of(symbol).is_degenerate())
        {
            let doubt = sought
                .has(code, "which is matched as a letter and not as a choice of bases")
                .suggesting("pass {} to read nucleotide codes", ["iupac"]);
            self.pending.push((Evidence::Nucleotides, doubt));
        }
        let [has_a, has_t, has_u] =
            b"ATU".map(|base| sought.solid().any(|symbol| symbol.eq_ignore_ascii_case(&base)));
        let cases = [
            (has_t, "", 'T', b'U'),
            (has_both_strands && has_a && !has_u, "the reverse complement of ", 'T', b'U'),
            (has_u, "", 'U', b'T'),
        ];
        for (applies, strand, ours, theirs) in cases {
            let evidence = Evidence::NucleotidesWith(theirs);
            if applies && Some(theirs) != sought.wildcard && !self.awaits(|known| known == evidence)
            {
                let cause = format!(
                    "{strand}{} has {ours} and the text has {}, which do not match",
                    sought.subject(),
                    char::from(theirs)
                );
                let doubt = Error::invalid(cause).suggesting("pass {} to read U as T", ["iupac"]);
                self.pending.push((evidence, doubt));
            }
        }
    }

    fn awaits(&self, is_wanted: impl Fn(Evidence) -> bool) -> bool {
        self.pending.iter().any(|(evidence, _)| is_wanted(*evidence))
    }

    /// Tells the doubts that this piece of the text bears out.
    pub(super) fn examine(&mut self, text: &[u8], warn: &mut dyn FnMut(&Warning)) {
        self.unseen_signs.retain(|(sign, _)| memchr::memchr(*sign, text).is_none());
        if self.pending.is_empty() {
            return;
        }
        let composition = Composition::of(text);
        let is_nucleotides = match self.layout {
            Layout::Records => composition.is_nucleotides(),
            Layout::Unrecognised | Layout::Raw => composition.is_plainly_nucleotides(),
        };
        let borne_out = self.pending.extract_if(.., |(evidence, _)| match *evidence {
            Evidence::Nucleotides => is_nucleotides,
            Evidence::NucleotidesWith(letter) => is_nucleotides && has_letter(text, letter),
            Evidence::NucleotidesWithout(letter) => is_nucleotides && !has_letter(text, letter),
            Evidence::SomethingElse => composition.is_something_else(),
        });
        borne_out.for_each(|(_, doubt)| warn(&doubt.into()));
    }

    /// Tells what only the whole text could bear out.
    pub(super) fn finish(self, warn: &mut dyn FnMut(&Warning)) {
        if let Some((_, doubt)) = self.unseen_signs.into_iter().next() {
            warn(&doubt.into());
        }
    }
}

fn has_letter(text: &[u8], upper: u8) -> bool {
    memchr::memchr2(upper, upper.to_ascii_lowercase(), text).is_some()
}

fn no_code(sought: Sought<'_>, letter: u8) -> Error {
    sought
        .has(letter, "which is no nucleotide code")
        .suggesting("for a base that pairs with any other, write N and pass {}", ["iupac"])
}

fn check(sought: Sought<'_>, rules: Rules, layout: Layout) -> Result<Option<Error>> {
    if sought.symbols.is_empty() {
        return Err(Error::invalid(format!("{} is empty", sought.subject())));
    }
    let doubt = match layout {
        Layout::Records => sought.check_strays(rules.max_mismatches)?,
        Layout::Unrecognised => sought.doubt_as_bytes(),
        Layout::Raw => None,
    };
    let mut foreign = sought.solid().filter(|&symbol| Kind::of(symbol) == Kind::Foreign);
    if (rules.is_iupac || rules.has_both_strands)
        && let Some(letter) = foreign.next()
    {
        let fault = no_code(sought, letter);
        return if foreign.count() < rules.max_mismatches { Ok(Some(fault)) } else { Err(fault) };
    }
    Ok(doubt)
}

/// Headers such as `>primer 1` and `>primer 2` give rows that cannot be told apart.
fn shared_name(patterns: &Patterns) -> Option<Error> {
    let mut order: Vec<usize> = (0..patterns.iter().len()).collect();
    order.sort_unstable_by_key(|&number| patterns.name(number));
    let pair = order.windows(2).find(|pair| {
        patterns.name(pair[0]) == patterns.name(pair[1])
            && patterns.symbols(pair[0]) != patterns.symbols(pair[1])
    })?;
    let cause = format!("different patterns are named {}", excerpt(patterns.name(pair[0])));
    Some(Error::invalid(cause).with_hint("in FASTA, a name is the first word of its header"))
}
