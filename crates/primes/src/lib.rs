//! The search for a prime that separates huge indices.
