//! With a sound checksum, any bytes give an error or an index that answers truly.
#![no_main]

use lacunary::{Matching, Method, Options, PointSet, TextIndex};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = bytes[..bytes.len().saturating_sub(8)].to_vec();
    file.extend(crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(&file).to_le_bytes());
    let Ok(index) = TextIndex::from_bytes(&file) else { return };
    let text = index.text();
    assert_eq!(TextIndex::from_bytes(&index.to_bytes()).unwrap().text(), text);
    let first_two = |column| text.column(column).unwrap().iter().take(2).collect();
    let pattern = PointSet::from_columns((0..text.dims()).map(first_two).collect()).unwrap();
    let run = |method| {
        Matching::indexed(&index, &pattern)
            .run(&Options::new().method(method).max_memory(1 << 22).threads(1))
    };
    if let Ok((found, _)) = run(Method::Deterministic) {
        assert_eq!(found, run(Method::Direct).unwrap().0);
    }
});
