//! Many patterns in one pass over a text.

mod counters;
mod gather;
mod planes;
mod probe;
mod rounds;
mod search;
mod sieve;
mod sweeper;

pub use self::probe::Site;
pub use self::search::Panel;
