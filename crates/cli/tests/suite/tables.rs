//! Tables and lists, as other programs write them.
