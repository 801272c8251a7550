//! Runs the code in the README and the manual as tests.
#![cfg_attr(doctest, doc = include_str!("../README.md"))]
#![cfg_attr(doctest, doc = include_str!("../docs/library.md"))]
#![cfg_attr(doctest, doc = include_str!("../docs/parts.md"))]
#![cfg_attr(doctest, doc = include_str!("../docs/floats.md"))]
