//! Products under XOR in which each pair of keys has a phase.
