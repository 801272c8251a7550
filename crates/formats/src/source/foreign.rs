//! Binary formats that are recognised only to be named, since their bytes are not their contents.

/// A format that no reader takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foreign {
    /// What the file is, with its article.
    pub(crate) name: &'static str,
    pub(crate) way_out: &'static str,
}

const UNPACK: &str = "unpack it first";
const EXPORT: &str = "convert it to FASTA or FASTQ first";

/// Each format's magic number, where it stands, and its name and way out.
const SIGNATURES: &[(&[u8], usize, &str, &str)] = &[
    (b"PK\x03\x04", 0, "a workbook or an archive", "save it as CSV, or unzip it"),
    (b"PK\x05\x06", 0, "an empty zip archive", UNPACK),
    (b"PK\x07\x08", 0, "a split zip archive", UNPACK),
    (b"\xd0\xcf\x11\xe0", 0, "a workbook or a document", "save it as CSV or as text"),
    (b"ustar\x00", 257, "a tar archive", UNPACK),
    (b"ustar  \x00", 257, "a tar archive", UNPACK),
    (b"7z\xbc\xaf\x27\x1c", 0, "a 7z archive", UNPACK),
    (b"Rar!\x1a\x07", 0, "a RAR archive", UNPACK),
    (b"\x04\x22\x4d\x18", 0, "compressed with lz4", UNPACK),
    (b"\x02\x21\x4c\x18", 0, "compressed with lz4", UNPACK),
    (b"\x1f\x9d", 0, "compressed with `compress`", UNPACK),
    (b"LZIP\x01", 0, "compressed with lzip", UNPACK),
    (b"\x89LZO\x00", 0, "compressed with lzop", UNPACK),
    (b"\x5d\x00\x00", 0, "compressed with lzma", UNPACK),
    (b"\xff\x06\x00\x00sNaPpY", 0, "compressed with Snappy", UNPACK),
    (b"BAM\x01", 0, "BAM", EXPORT),
    (b"BCF\x02", 0, "BCF", EXPORT),
    (b"CRAM\x01", 0, "CRAM", EXPORT),
    (b"CRAM\x02", 0, "CRAM", EXPORT),
    (b"CRAM\x03", 0, "CRAM", EXPORT),
    (b"CRAM\x04", 0, "CRAM", EXPORT),
    (b"\x43\x27\x41\x1a", 0, "a 2bit genome", EXPORT),
    (b"\x1a\x41\x27\x43", 0, "a 2bit genome", EXPORT),
    (b"NCBI.sra", 0, "an SRA archive", EXPORT),
    (b"ABIF\x00", 0, "an ABI trace", EXPORT),
    (b".sff\x00", 0, "an SFF file", EXPORT),
    (b"\x09\x00\x00\x00\x0eSnapGene", 0, "a SnapGene file", EXPORT),
    (b"\x89HDF\r\n", 0, "an HDF5 file", "export its data as text first"),
    (b"PAR1\x15", 0, "a Parquet file", "export its data as text first"),
];

impl Foreign {
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        let found = SIGNATURES
            .iter()
            .find(|(magic, at, ..)| head.get(*at..).is_some_and(|rest| rest.starts_with(magic)));
        match found {
            Some(&(_, _, name, way_out)) => Some(Self { name, way_out }),
            None => is_old_tar(head).then_some(Self { name: "a tar archive", way_out: UNPACK }),
        }
    }
}

/// The first tar format has no magic number, but each header holds the sum of its bytes in octal.
fn is_old_tar(head: &[u8]) -> bool {
    const SUM_FIELD: std::ops::Range<usize> = 148..156;
    let Some(header) = head.get(..512).filter(|header| header.contains(&0)) else { return false };
    let bytes = header.iter().enumerate();
    let sum: u32 =
        bytes.map(|(at, &byte)| u32::from(if SUM_FIELD.contains(&at) { b' ' } else { byte })).sum();
    let field = String::from_utf8_lossy(&header[SUM_FIELD]);
    u32::from_str_radix(field.trim_matches([' ', '\0']), 8) == Ok(sum)
}
