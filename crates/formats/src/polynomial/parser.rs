//! Recursive descent, expanding as it goes.

use std::collections::HashMap;

use lacunary_sparse::Int;

use super::Polynomial;
use super::algebra::{Algebra, Monomial, Sum, Value};
use super::tokens::{Token, Tokens};
use crate::Error;
use crate::error::{Result, excerpt};

/// Parentheses and stacked powers, together. It keeps the recursion within a small stack.
const MAX_DEPTH: usize = 500;

struct Parser<'a> {
    tokens: Tokens<'a>,
    columns: HashMap<&'a str, usize>,
    algebra: Algebra<'a>,
    depth: usize,
}

pub(super) fn parse<'a>(
    tokens: Tokens<'a>,
    variables: &'a [String],
    algebra: Algebra<'a>,
) -> Result<Polynomial> {
    let columns = variables.iter().map(String::as_str).zip(0..).collect();
    let mut parser = Parser { tokens, columns, algebra, depth: 0 };
    parser.whole().map_err(|error| error.on_line(parser.tokens.line))
}

impl Parser<'_> {
    fn whole(&mut self) -> Result<Polynomial> {
        let value = self.sum()?;
        self.accept(';')?;
        if self.tokens.current != Token::End {
            return Err(self.unexpected("an operator or the end"));
        }
        self.algebra.expanded(value)
    }

    fn accept(&mut self, mark: char) -> Result<bool> {
        if self.tokens.current == Token::Mark(mark) {
            self.tokens.advance().map(|_| true)
        } else {
            Ok(false)
        }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.tokens.current {
            Token::Number(text) | Token::Name(text) => excerpt(text),
            Token::Mark(mark) => format!("`{mark}`"),
            Token::End => "the end".to_owned(),
        };
        Error::invalid(format!("expected {wanted}, and found {found}"))
    }

    fn sum(&mut self) -> Result<Value> {
        let first = self.product()?;
        if !matches!(self.tokens.current, Token::Mark('+' | '-')) {
            return Ok(first);
        }
        let mut sum = Sum::new(self.algebra);
        sum.add(first)?;
        while matches!(self.tokens.current, Token::Mark('+' | '-')) {
            sum.add(self.product()?)?;
        }
        sum.finish().map(Value::Polynomial)
    }

    fn product(&mut self) -> Result<Value> {
        let (mut product, mut may_touch) = self.factor()?;
        loop {
            let divides = match self.tokens.current {
                Token::Mark('*' | '/') => self.tokens.advance()? == Token::Mark('/'),
                Token::Mark('(') if self.tokens.touches && may_touch => false,
                Token::Name(name) if self.tokens.touches && name.chars().count() == 1 => false,
                Token::Name(name) if self.tokens.touches => {
                    let cause = format!("{} could be one variable or several", excerpt(name));
                    return Err(
                        Error::invalid(cause).with_hint("write each `*`, or pass --short-notation")
                    );
                }
                _ => return Ok(product),
            };
            let factor;
            (factor, may_touch) = self.factor()?;
            product =
                self.algebra.times(product, if divides { factor.reciprocal()? } else { factor })?;
        }
    }

    /// Signs, a base and its exponent; and whether a parenthesis may follow with no `*`, which
    /// after a name would be a function call.
    fn factor(&mut self) -> Result<(Value, bool)> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Error::limit(format!(
                "the nesting passes the limit of {MAX_DEPTH}; expand the inner parts first"
            )));
        }
        let mut is_negative = false;
        while matches!(self.tokens.current, Token::Mark('+' | '-')) {
            is_negative ^= self.tokens.advance()? == Token::Mark('-');
        }
        let is_name = matches!(self.tokens.current, Token::Name(_));
        let mut value = self.base()?;
        let is_power = self.accept('^')?;
        if is_power {
            // An exponent is a true integer, whatever the modulus.
            let modulus = self.algebra.modulus.take();
            let exponent = self.factor()?.0.into_exponent()?;
            self.algebra.modulus = modulus;
            value = self.algebra.power(value, exponent)?;
        }
        self.depth -= 1;
        Ok((if is_negative { value.negated() } else { value }, is_power || !is_name))
    }

    fn base(&mut self) -> Result<Value> {
        if self.accept('(')? {
            let value = self.sum()?;
            return if self.accept(')')? { Ok(value) } else { Err(self.unexpected("`)`")) };
        }
        self.atom()
    }

    #[inline(never)]
    fn atom(&mut self) -> Result<Value> {
        let value = match self.tokens.current {
            Token::Number(text) => Value::constant(text.parse()?),
            Token::Name(name) => Value::Monomial(Monomial {
                coefficient: Int::ONE.into(),
                powers: vec![(self.columns[name], Int::ONE)],
            }),
            _ => return Err(self.unexpected("a number, a variable or `(`")),
        };
        match (self.tokens.advance()?, self.tokens.current) {
            (Token::Name(_), Token::Number(exponent))
                if self.tokens.is_short && self.tokens.touches =>
            {
                self.tokens.advance()?;
                self.algebra.power(value, Value::constant(exponent.parse()?).into_exponent()?)
            }
            _ => Ok(value),
        }
    }
}
