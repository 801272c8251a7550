//! Products and decimal conversion of big integers.
