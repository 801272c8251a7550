//! The releases whose programs must keep working. Add one for each new release.

pub(super) struct Release {
    pub(super) commit: &'static str,
    /// The outside packages that its tests and examples use, as lines of a manifest.
    pub(super) dependencies: &'static str,
    pub(super) left_out: &'static [LeftOut],
}

/// Functions of a test file that rely on something with no promise, such as a `#[doc(hidden)]` item.
pub(super) struct LeftOut {
    pub(super) file: &'static str,
    pub(super) functions: &'static [&'static str],
    /// The line that imports the hidden items starts with this.
    pub(super) import: Option<&'static str>,
    pub(super) reason: &'static str,
}

pub(super) const RELEASES: [Release; 1] = [Release {
    commit: "fb5abeb",
    dependencies: r#"
crc = "3"
flate2 = "1"
ntt = "0.1"
num-bigint = "0.5"
num-integer = "0.1"
num-traits = "0.2"
proptest = { version = "1", default-features = false, features = ["std"] }
rand = { version = "0.10", default-features = false, features = ["std", "sys_rng"] }
rand_chacha = "0.10"
rayon = "1"
tempfile = "3"
"#,
    left_out: &[
        LeftOut {
            file: "crates/field/tests/laws.rs",
            functions: &["check_lanes", "lanes_match_wide_arithmetic"],
            import: Some("use lacunary_field::internal::"),
            reason: "they use the hidden `internal::Lanes`",
        },
        LeftOut {
            file: "crates/transform/tests/transforms.rs",
            functions: &["truncated_transforms_invert_at_every_length"],
            import: Some("use lacunary_transform::internal::"),
            reason: "it uses the hidden `internal::Plan`",
        },
        LeftOut {
            file: "crates/cli/tests/suite/failures.rs",
            functions: &["an_interrupt_or_a_full_disk_leaves_the_old_file_and_no_other"],
            import: None,
            reason: "it waits to see a temporary file, and an unfinished output has no name",
        },
    ],
}];
