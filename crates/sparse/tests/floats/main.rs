//! Floats against exact arithmetic that is rounded once.

mod hard_cases;
mod inputs;
mod oracle;
mod powers;
mod products;
mod tails;
mod vectors;
