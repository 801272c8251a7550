//! `search`, and compressed inputs.
