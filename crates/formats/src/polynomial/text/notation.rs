//! Whether `x2y` is one name or, in Singular's short notation, x²·y.

use lacunary_sparse::{Hint, Setting};

use super::formula::Formula;
use super::names;
use super::tokens::{Gap, Token, Tokens};
use crate::Error;
use crate::error::{Result, excerpt};

pub(super) fn short_notation_hint(sentence: &'static str) -> Hint {
    Hint::new(sentence, [Setting::named("short_notation")])
}

/// A word of a text, and its offset.
type Spot = Option<(String, usize)>;

/// What a text that Singular could have printed in its short notation shows of it.
#[derive(Default)]
struct Evidence {
    /// A coefficient touches a letter, as in `2x`.
    has_touching_coefficient: bool,
    /// It touches a longer word, as in `3x2y`, which no other notation allows.
    has_touching_word: bool,
    /// Singular itself prints none.
    has_spaces: bool,
    /// The first word that the notations read differently, such as `x2` or `xy`.
    word: Spot,
    /// The first number that the notations read differently, such as `2e3`.
    number: Spot,
    has_letter_e: bool,
}

impl Evidence {
    /// `None` if the text has something that the short notation never has.
    fn gather(text: &str) -> Option<Self> {
        if text.contains(['*', '^']) {
            return None;
        }
        let mut evidence = Self::default();
        let mut tokens = Tokens::new(text, false);
        loop {
            // A stray mark is reported by the pass that follows.
            match tokens.advance().ok()? {
                Token::End => return Some(evidence),
                Token::Call(_) | Token::Superscript(_) | Token::Mark('*') => return None,
                Token::Name(word) => evidence.add_word(word, &tokens)?,
                Token::Number(numeral) if numeral.may_hide_e() => {
                    evidence.number.get_or_insert_with(|| (numeral.text.to_owned(), tokens.offset));
                }
                Token::Number(numeral) if numeral.mantissa() != numeral.text => return None,
                Token::Mark('+' | '-') => {
                    evidence.has_spaces |=
                        tokens.gap == Gap::Space && tokens.previous != Token::End;
                }
                Token::Number(_) | Token::Mark(_) => {}
            }
        }
    }

    fn add_word(&mut self, word: &str, tokens: &Tokens<'_>) -> Option<()> {
        let is_spaced_product = tokens.gap == Gap::Space
            && matches!(tokens.previous, Token::Number(_) | Token::Name(_) | Token::Mark(')'));
        let is_radix = tokens.touches_coefficient()
            && matches!(tokens.previous, Token::Number(numeral) if numeral.text == "0");
        // Singular's letters follow the order of the ring, which seldom spells a known word.
        let is_known = word.len() > 2 && (names::is_greek_letter(word) || names::is_function(word))
            || word == "pi"
            || word.len() > 2 && names::is_non_number(word);
        let is_letter = word.chars().nth(1).is_none();
        if is_spaced_product
            || is_radix && !is_letter
            || is_known
            || !names::is_short_monomial(word)
        {
            return None;
        }
        self.has_touching_coefficient |= tokens.touches_coefficient();
        self.has_letter_e |= word.contains(['e', 'E']);
        if !is_letter {
            self.has_touching_word |= tokens.touches_coefficient();
            self.word.get_or_insert_with(|| (word.to_owned(), tokens.offset));
        }
        Some(())
    }
}

/// How the words of one text are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::polynomial) enum Notation {
    Long,
    Short,
}

/// The notation of each text. Each is judged by itself; one that could be either follows the
/// others only with a warning.
pub(in crate::polynomial) fn decide(formulas: &mut [Formula<'_>]) -> Result<Vec<Notation>> {
    let evidence: Vec<_> = formulas.iter().map(|formula| Evidence::gather(&formula.text)).collect();
    let may_all_be_short = evidence.iter().all(Option::is_some);
    let leader = evidence
        .iter()
        .position(|own| own.as_ref().is_some_and(|own| own.has_touching_coefficient))
        .filter(|_| may_all_be_short)
        .map(|at| formulas[at].file);
    let has_letter_e = evidence.iter().flatten().any(|own| own.has_letter_e);
    let mut notations = Vec::new();
    for (formula, own) in formulas.iter_mut().zip(&evidence) {
        notations.push(match own {
            Some(own)
                if own.has_touching_word || own.has_touching_coefficient && may_all_be_short =>
            {
                by_own_evidence(formula, own, has_letter_e)?
            }
            Some(own) => by_leader(formula, own, leader, has_letter_e),
            None => Notation::Long,
        });
    }
    Ok(notations)
}

fn by_own_evidence(
    formula: &mut Formula<'_>,
    own: &Evidence,
    has_letter_e: bool,
) -> Result<Notation> {
    if let Some((word, offset)) = own.word.as_ref().filter(|_| own.has_spaces) {
        warn_of_short(formula, word, *offset, "a coefficient touches a letter");
    }
    let Some((number, offset)) = own.number.as_ref().filter(|_| !has_letter_e) else {
        return Ok(Notation::Short);
    };
    let hint = short_notation_hint("give a number a decimal point, as in `2.0e3`, or pass {}");
    if own.word.is_none() {
        let cause = format!("{} could be a number or have a variable `e`", excerpt(number));
        return Err(formula.place(Error::invalid(cause).with_hint(hint), *offset));
    }
    let cause = format!("{} is read in the short notation, with a variable `e`", excerpt(number));
    formula.warnings.push(formula.place(Error::invalid(cause).with_hint(hint), *offset).into());
    Ok(Notation::Short)
}

fn by_leader(
    formula: &mut Formula<'_>,
    own: &Evidence,
    leader: Option<&str>,
    has_letter_e: bool,
) -> Notation {
    let spot = own.word.as_ref().or(own.number.as_ref().filter(|_| has_letter_e));
    let (Some(leader), Some((word, offset))) = (leader, spot) else { return Notation::Long };
    warn_of_short(formula, word, *offset, &format!("a coefficient touches a letter in {leader}"));
    Notation::Short
}

fn warn_of_short(formula: &mut Formula<'_>, word: &str, offset: usize, reason: &str) {
    let cause = format!(
        "{} is read in the short notation, where `x2y` is x^2*y, because {reason}",
        excerpt(word)
    );
    let hint = short_notation_hint("pass {} to confirm that, or else write each `*`");
    formula.warnings.push(formula.place(Error::invalid(cause).with_hint(hint), offset).into());
}

/// Refuses a text that proved short by itself, if one of its words is a variable in another text.
pub(in crate::polynomial) fn check_conflict(
    formula: &Formula<'_>,
    is_variable: impl Fn(&str) -> bool,
) -> Result<()> {
    let mut tokens = Tokens::new(&formula.text, false);
    while tokens.advance().is_ok_and(|token| token != Token::End) {
        if let Token::Name(word) = tokens.current
            && word.chars().nth(1).is_some()
            && is_variable(word)
        {
            let cause = format!(
                "{} is a product of powers here, and one variable in another file",
                excerpt(word)
            );
            let hint = short_notation_hint("write each `*` and `^`, or pass {}");
            return Err(formula.place(Error::invalid(cause).with_hint(hint), tokens.offset));
        }
    }
    Ok(())
}
