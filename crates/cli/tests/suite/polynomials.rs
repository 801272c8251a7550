//! `multiply` and `divide`.
