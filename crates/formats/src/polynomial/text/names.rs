//! What is known of a name: whether it is a function, a constant or a likely variable.

/// In lower case. With an argument, these are never a variable with an index.
const FUNCTIONS: &str = "abs acos acosh arccos arcsin arctan arg asin asinh atan atan2 atanh \
    bernoulli besselj binomial cbrt ceil ceiling complex conj conjugate cos cosh cot csc erf exp \
    factorial fibonacci float floor frac gamma gcd gen im integer lcm ln log log10 log2 max min mod \
    par poly pow power rational re root rootof sec sign sin sinh sqr sqrt surd tan tanh var zeta";
const GREEK_LETTERS: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu \
    xi pi rho sigma tau phi chi psi omega";
/// Words of prose and of programs, which a blank does not make a factor.
const KEYWORDS: &str = "and div error for if in is mod modulo not of or over poly the where with";
const NON_NUMBERS: &str =
    "nan NaN inf Inf infinity Infinity oo zoo ComplexInfinity Indeterminate undefined";
const IMAGINARY_UNITS: [&str; 4] = ["I", "i_", "im", "ⅈ"];

fn lists(list: &str, word: &str) -> bool {
    word.len() > 1 && list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

pub(super) fn is_function(name: &str) -> bool {
    name == "O" || lists(FUNCTIONS, name)
}

pub(super) fn is_greek_letter(name: &str) -> bool {
    lists(GREEK_LETTERS, name)
}

/// Whether a blank beside this word cannot be a product, as in `sin x` or `x mod p`.
pub(super) fn is_reserved(name: &str) -> bool {
    lists(KEYWORDS, name) || lists(FUNCTIONS, name) && !is_greek_letter(name)
}

pub(super) fn is_non_number(name: &str) -> bool {
    NON_NUMBERS.split(' ').any(|known| known == name)
}

pub(super) fn is_imaginary_unit(name: &str) -> bool {
    IMAGINARY_UNITS.contains(&name)
}

pub(super) fn is_subscript(c: char) -> bool {
    ('₀'..='₉').contains(&c)
}

/// Raised letters, as in `xⁿ`, are exponents and no part of a name.
pub(super) fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !matches!(c, 'ⁱ' | 'ⁿ' | '\u{2b0}'..='\u{2ff}' | '\u{1d2c}'..='\u{1dbf}')
}

pub(super) fn letter_count(name: &str) -> usize {
    name.chars().filter(|&c| is_letter(c)).count()
}

/// The name without an index in brackets or parentheses.
pub(super) fn stem(name: &str) -> &str {
    name.split(['(', '[']).next().unwrap_or(name)
}

/// Whether the name is one variable even where products need no `*`: `x`, `x_1`, `x[1]` or `x₁`.
pub(super) fn is_one_symbol(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(is_letter)
        && characters.clone().next().is_none_or(|c| matches!(c, '_' | '[') || is_subscript(c))
        && !characters.any(is_letter)
}

/// One spelling for each variable: `x₁` is `x1`, and `a[1, 2]` is `a[1,2]`.
pub(super) fn spelling(name: &str) -> String {
    let plain = name.chars().filter(|&c| c != ' ').map(|c| {
        if is_subscript(c) { char::from(b'0' + (c as u32 - '₀' as u32) as u8) } else { c }
    });
    plain.collect()
}

/// Whether Singular could have printed this word for a monomial in its short notation. It writes
/// each letter once, and no exponent of 0 or 1.
pub(super) fn is_short_monomial(word: &str) -> bool {
    let mut letters = word.char_indices().filter(|(_, c)| !c.is_ascii_digit());
    let mut exponents = word.split(is_letter);
    letters.all(|(at, letter)| is_letter(letter) && !word[..at].contains(letter))
        && exponents.all(|exponent| exponent != "1" && !exponent.starts_with('0'))
}
