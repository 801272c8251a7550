/// Keeps a public trait free to grow, since no other crate can implement it.
pub trait Sealed {}
