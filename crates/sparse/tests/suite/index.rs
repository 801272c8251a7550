use lacunary_sparse::{Error, Int, Matching, Method, Options, PointSet, TextIndex};

/// Saved by the first release, one for each kind of text. They must open for good.
const FIXTURES: [(&[u8], bool, u32); 4] = [
    (include_bytes!("../fixtures/version-1.idx"), false, 20),
    (include_bytes!("../fixtures/version-1-xor.idx"), true, 20),
    (include_bytes!("../fixtures/version-1-wide.idx"), false, 100),
    (include_bytes!("../fixtures/version-1-xor-wide.idx"), true, 100),
];

fn text(bits: u32) -> PointSet {
    (0..24_u128).map(|at| [(at / 3).pow(3) << (bits - 9) | (at / 3), 2 + at % 3 * 4]).collect()
}

fn build(xor: bool, bits: u32) -> TextIndex {
    let build = if xor { TextIndex::build_xor } else { TextIndex::build };
    build(&text(bits), &Options::new()).unwrap().0.with_annotation(b"note".to_vec())
}

fn query(index: &TextIndex, pattern: &PointSet) -> Result<PointSet, Error> {
    Ok(Matching::indexed(index, pattern)
        .run(&Options::new().method(Method::Deterministic))?
        .0
        .into_parts()
        .0)
}

#[test]
fn version_1_files_open_and_are_what_is_written_today() {
    for (bytes, xor, bits) in FIXTURES {
        let index = TextIndex::from_bytes(bytes).unwrap();
        assert_eq!(
            (index.text(), index.is_xor(), index.annotation()),
            (&text(bits), xor, &b"note"[..])
        );
        assert_eq!(query(&index, &[[0, 0], [0, 4]].into_iter().collect()).unwrap().len(), 16);
        assert_eq!(build(xor, bits).to_bytes(), bytes);
    }
}

#[test]
fn patterns_may_be_negative_or_wider_than_the_text() {
    let index = build(false, 20);
    assert_eq!(query(&index, &[[-7, -9], [-7, -1]].into_iter().collect()).unwrap().len(), 8);
    assert!(query(&index, &[[0, 0], [i64::MAX, 0]].into_iter().collect()).unwrap().is_empty());
    let tripled = index.scaled(&[Int::ONE, 3.into()]).unwrap();
    assert_eq!(query(&tripled, &[[0, 1], [0, 25]].into_iter().collect()).unwrap().len(), 8);
}

#[test]
fn every_cut_and_every_flipped_bit_is_an_error() {
    let bytes = FIXTURES[0].0;
    for at in 0..bytes.len() {
        assert!(matches!(TextIndex::from_bytes(&bytes[..at]), Err(Error::DamagedIndex(_))));
        for bit in 0..8 {
            let mut flipped = bytes.to_vec();
            flipped[at] ^= 1 << bit;
            assert!(TextIndex::from_bytes(&flipped).is_err());
        }
    }
    let newer = [&bytes[..8], &[2], &bytes[9..]].concat();
    assert_eq!(TextIndex::from_bytes(&newer).unwrap_err(), Error::NewerIndex(2));
}

/// With the checksum repaired, a changed file is refused or answers truly for the text that it holds.
#[test]
fn no_file_gives_a_wrong_answer() {
    let pattern: PointSet = [[0, 0], [0, 4]].into_iter().collect();
    for (bytes, ..) in FIXTURES {
        for (at, value) in (12..bytes.len() - 8).step_by(4).flat_map(|at| [(at, 1), (at + 3, 0xff)])
        {
            let mut forged = bytes[..bytes.len() - 8].to_vec();
            forged[at] ^= value;
            forged.extend(crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(&forged).to_le_bytes());
            if let Ok(index) = TextIndex::from_bytes(&forged)
                && let Ok(found) = query(&index, &pattern)
            {
                let direct = Matching::indexed(&index, &pattern)
                    .min_matches(1)
                    .run(&Options::new())
                    .unwrap()
                    .0;
                assert!(
                    direct
                        .terms()
                        .filter(|term| term.1 == 2.into())
                        .map(|term| term.0)
                        .eq(found.iter())
                );
            }
        }
    }
}
