//! Classes, strands, exact ends and many patterns against their definitions.

use std::sync::{Arc, Mutex};

use lacunary_field::Simd;
use lacunary_sparse::{CancelToken, Method, Options};
use lacunary_strings::{Classes, Error, Panel, Search, Strategy};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const METHODS: [Method; 3] = [Method::Auto, Method::Direct, Method::Dense];
/// The code of each set of bases. A is 1, C is 2, G is 4 and T is 8.
const CODES: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

/// An offset, a pattern's number, whether the strand is the reverse one, and the mismatches.
type Row = (usize, usize, bool, usize);

#[derive(Clone, Copy, Debug, Default)]
struct Settings {
    iupac: bool,
    both_strands: bool,
    wildcard: Option<u8>,
    limit: usize,
    exact_end: usize,
}

/// The bases that a code stands for, or 0.
fn bases(letter: u8) -> u8 {
    let code = if letter.eq_ignore_ascii_case(&b'U') { b'T' } else { letter.to_ascii_uppercase() };
    CODES.iter().position(|&known| known == code).unwrap_or(0) as u8
}

fn other_strand(text: &[u8]) -> Vec<u8> {
    let paired = text.iter().rev().map(|&letter| match bases(letter) {
        0 => letter,
        set => CODES[usize::from(set.reverse_bits() >> 4)] | (letter & 0x20),
    });
    paired.collect()
}

impl Settings {
    fn differ(&self, ours: u8, theirs: u8) -> bool {
        let is_allowed = self.iupac && bases(theirs) != 0 && bases(theirs) & !bases(ours) == 0;
        ours != theirs && !is_allowed && ![Some(ours), Some(theirs)].contains(&self.wildcard)
    }

    /// The reverse strand is made from the text here, and from the patterns in the library.
    fn oracle(&self, text: &[u8], patterns: &[Vec<u8>]) -> Vec<Row> {
        let differs: Vec<bool> =
            (0..=u16::MAX).map(|pair| self.differ((pair >> 8) as u8, pair as u8)).collect();
        let reverse = if self.both_strands { other_strand(text) } else { Vec::new() };
        let mut rows = Vec::new();
        for (is_reverse, strand) in [(false, text), (true, &reverse)] {
            for (number, pattern) in patterns.iter().enumerate() {
                for (start, window) in strand.windows(pattern.len()).enumerate() {
                    let mut wrong = (0..pattern.len()).rev().filter(|&at| {
                        differs[usize::from(pattern[at]) << 8 | usize::from(window[at])]
                    });
                    let last = wrong.next();
                    let count = usize::from(last.is_some()) + wrong.take(self.limit).count();
                    if count <= self.limit
                        && last.is_none_or(|at| at + self.exact_end < pattern.len())
                    {
                        let from_end = text.len() - pattern.len() - start;
                        let offset = if is_reverse { from_end } else { start };
                        rows.push((offset, number, is_reverse, count));
                    }
                }
            }
        }
        rows.sort_unstable();
        rows
    }

    fn find(&self, text: &[u8], patterns: &[Vec<u8>], options: &Options) -> (Vec<Row>, Method) {
        let codes = Classes::nucleotides();
        let mut panel = Panel::new(patterns).max_mismatches(self.limit).exact_end(self.exact_end);
        if self.iupac {
            panel = panel.classes(&codes);
        }
        if self.both_strands {
            panel = panel.both_strands();
        }
        if let Some(wildcard) = self.wildcard {
            panel = panel.wildcard(wildcard);
        }
        let mut rows = Vec::new();
        let ran = panel.stream_with(text, options, |sites| {
            assert!(!sites.is_empty());
            rows.extend(sites.iter().map(|s| (s.offset, s.pattern, s.is_reverse, s.mismatches)));
            Ok::<(), Error>(())
        });
        (rows, ran.unwrap())
    }

    /// Checks each method and instruction set, and gives the rows.
    fn check(&self, text: &[u8], patterns: &[Vec<u8>], options: &Options) -> Vec<Row> {
        let expected = self.oracle(text, patterns);
        let forced = [Method::Direct, Method::Dense].map(|method| (method, Simd::detect()));
        for (method, simd) in Simd::available().map(|simd| (Method::Auto, simd)).chain(forced) {
            let (rows, ran) = self.find(text, patterns, &options.clone().method(method).simd(simd));
            assert!(rows == expected, "{self:?} by {method} on {simd}, in {} letters", text.len());
            assert!(method == Method::Auto || ran == method);
        }
        expected
    }
}

fn letters(rng: &mut ChaCha8Rng, len: usize, common: &[u8], rare: &[u8]) -> Vec<u8> {
    let sets = (0..len).map(|_| if rng.random_bool(0.1) { rare } else { common });
    sets.collect::<Vec<_>>().into_iter().map(|set| *set.choose(rng).unwrap()).collect()
}

/// A piece of either strand with a few letters changed, and sometimes made a palindrome.
fn pattern_from(rng: &mut ChaCha8Rng, text: &[u8], len: usize, rare: &[u8]) -> Vec<u8> {
    let start = rng.random_range(0..=text.len().saturating_sub(len));
    let mut pattern = text[start..text.len().min(start + len)].to_vec();
    pattern.resize(len, b'A');
    for _ in 0..rng.random_range(0..4) {
        pattern[rng.random_range(0..len)] = *rare.choose(rng).unwrap();
    }
    match rng.random_range(0..5) {
        0 => [&pattern[..len.div_ceil(2)], &other_strand(&pattern[..len.div_ceil(2)])].concat(),
        1 | 2 => other_strand(&pattern),
        _ => pattern,
    }
}

#[test]
fn every_combination_matches_the_definition() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut rows = 0;
    for round in 0..288 {
        let settings = Settings {
            iupac: round & 1 != 0,
            both_strands: round & 2 != 0,
            exact_end: if round & 4 != 0 { rng.random_range(1..12) } else { 0 },
            wildcard: [None, Some(b'N'), Some(b'?')][round / 8 % 3],
            limit: [0, 1, 2, 3, 6, 9][round / 24 % 6],
        };
        let common: &[u8] = [&b"ACGT"[..], b"ACGT", b"AT", b"A"].choose(&mut rng).unwrap();
        let rare: &[u8] = if settings.iupac { b"ACGTURYSWKMBDHVNNacgun?-" } else { b"ACGTRYNNa?-" };
        let len = *[0, 3, 40, 300, 1024, 1100, 2500].choose(&mut rng).unwrap();
        let text = letters(&mut rng, len, common, rare);
        let patterns: Vec<_> = (0..if round < 144 { 1 } else { rng.random_range(2..7) })
            .map(|_| {
                let len = rng.random_range(1..30);
                pattern_from(&mut rng, &text, len, rare)
            })
            .collect();
        rows += settings.check(&text, &patterns, &Options::new().threads(1)).len();
    }
    assert!(rows > 100_000, "{rows}");
}

/// These reach the wide counters, the longest overlap of stripes, and probes that are swept alone.
#[test]
fn long_and_loose_patterns_match_the_definition() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let shapes = [(129, 31), (130, 32), (400, 255), (400, 256), (4096, 0), (4097, 1), (5000, 40)];
    for (round, (len, limit)) in shapes.repeat(2).into_iter().enumerate() {
        let settings = Settings {
            iupac: round % 2 == 0,
            both_strands: true,
            exact_end: [0, 2, len / 2][round % 3],
            wildcard: Some(b'?'),
            limit,
        };
        let text = letters(&mut rng, len + 1500, b"ACGT", b"ACGTRN?");
        let mut patterns = vec![text[700..][..len].to_vec()];
        patterns.extend([len, len - 1, 9].map(|len| pattern_from(&mut rng, &text, len, b"NYT")));
        assert!(settings.check(&text, &patterns, &Options::new()).contains(&(700, 0, false, 0)));
    }
}

#[test]
fn sites_keep_their_order_across_blocks_threads_and_rounds() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let settings =
        Settings { iupac: true, both_strands: true, limit: 1, exact_end: 2, wildcard: None };
    // The run of A has more hits than a round keeps under the small budget.
    let mut text = letters(&mut rng, 120_000, b"ACGT", b"ACGTN");
    text[30_000..60_000].fill(b'A');
    let patterns = ["AAAAAAAAAAAAT", "TTTTW", "GAYTC", "WWWWWW"].map(Vec::from);
    let expected = settings.oracle(&text, &patterns);
    for method in METHODS {
        for (threads, budget) in [(1, 1 << 20), (3, 1 << 20), (3, 1 << 30)] {
            let options = Options::new().method(method).threads(threads).max_memory(budget);
            assert!(settings.find(&text, &patterns, &options).0 == expected, "{options:?}");
        }
    }
    // One thread takes 2^20 offsets in a round.
    let mut text = vec![b'C'; (1 << 20) + 50];
    text[(1 << 20) - 3..][..8].copy_from_slice(b"GATTCAAA");
    let (rows, _) = settings.find(&text, &patterns[1..3], &Options::new().threads(1));
    assert_eq!(rows, settings.oracle(&text, &patterns[1..3]));
    assert!(rows.contains(&((1 << 20) - 3, 1, false, 0)));
}

#[test]
fn primers_are_found_as_a_biologist_would_count_them() {
    let options = Options::new();
    let both = Settings { both_strands: true, ..Settings::default() };
    let palindrome = both.check(b"ATATAT", &[b"ATAT".to_vec()], &options);
    assert_eq!(palindrome, [(0, 0, false, 0), (0, 0, true, 0), (2, 0, false, 0), (2, 0, true, 0)]);
    // The primer's last letter meets the left end of a site on the reverse strand.
    let anchored = Settings { limit: 1, exact_end: 1, ..both };
    let primer = [b"AAAC".to_vec()];
    assert_eq!(anchored.check(b"GTTA-CTTT-AAAG", &primer, &options), [(0, 0, true, 1)]);
    let codes = Settings { iupac: true, ..Settings::default() };
    assert_eq!(codes.check(b"NNNAUN", &[b"RTN".to_vec()], &options), [(3, 0, false, 0)]);
    assert_eq!(both.find(b"CUUAC", &[b"UAAG".to_vec()], &options).0, [(0, 0, true, 0)]);
}

#[test]
fn any_table_of_classes_works_under_each_strategy() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for round in 0..24 {
        let symbols = [3, 12, 40][round % 3];
        let members: Vec<Vec<u8>> = (0..symbols)
            .map(|_| (0..rng.random_range(1..5)).map(|_| rng.random_range(250..=255)).collect())
            .collect();
        let mut classes = Classes::new();
        for (symbol, members) in (0..).zip(&members) {
            classes = classes.with(symbol, members);
        }
        // The last symbol has no class.
        let text: Vec<u8> = (0..3000).map(|_| rng.random_range(0..=symbols)).collect();
        let pattern = &text[100..][..rng.random_range(1..600)];
        let wildcard = if round % 2 == 0 { 1 } else { 99 };
        let differ = |&(&ours, &theirs): &(&u8, &u8)| {
            let sets = members.get(usize::from(ours)).zip(members.get(usize::from(theirs)));
            let is_within = sets.is_some_and(|(a, b)| b.iter().all(|member| a.contains(member)));
            ours != theirs && !is_within && ours != wildcard && theirs != wildcard
        };
        let counts: Vec<u32> = (text.windows(pattern.len()))
            .map(|window| pattern.iter().zip(window).filter(differ).count() as u32)
            .collect();
        let search = Search::new(pattern).classes(&classes).wildcard(wildcard);
        for strategy in [Strategy::Auto, Strategy::Direct, Strategy::PerSymbol, Strategy::Split] {
            for simd in Simd::available() {
                let found = search.strategy(strategy).simd(simd).mismatch_counts(&text);
                assert!(found.unwrap() == counts, "{strategy:?} on {simd}");
            }
        }
        assert_eq!(search.strategy(Strategy::WildcardSum).find(&text), Err(Error::SumWithClasses));
        let panel = Panel::new([pattern]).classes(&classes).wildcard(wildcard).max_mismatches(200);
        let sites = panel.run(&text, &Options::new()).unwrap().0;
        let within = counts.iter().map(|&count| count as usize).enumerate();
        let sites = sites.iter().map(|site| (site.offset, site.mismatches));
        assert!(sites.eq(within.filter(|&(_, count)| count <= 200)));
    }
}

#[test]
fn a_long_pattern_with_classes_turns_to_transforms_on_repetitive_text() {
    let settings = Settings { iupac: true, ..Settings::default() };
    let mut text = vec![b'A'; 90_000];
    text[40_000] = b'C';
    let (rows, ran) = settings.find(&text, &[vec![b'R'; 30_000]], &Options::new());
    assert!(rows.iter().map(|row| row.0).eq((0..=10_000).chain(40_001..=60_000)));
    assert_eq!(ran, Method::Dense);
}

#[test]
fn a_panel_refuses_what_it_cannot_do() {
    let options = Options::new();
    assert_eq!(Panel::new::<str>([]).run(b"AC", &options), Ok((vec![], Method::Direct)));
    assert_eq!(Panel::new(["A", ""]).run(b"", &options), Err(Error::EmptyPattern));
    let reduce = options.clone().method(Method::Reduce);
    assert_eq!(Panel::new(["A"]).run(b"", &reduce), Err(Error::SparseMethod(Method::Reduce)));
    let clash = Panel::new(["AY"]).wildcard(b'R').both_strands();
    assert_eq!(clash.run(b"AC", &options), Err(Error::WildcardIsComplement));
    let tight = options.max_memory(1 << 20);
    assert!(Panel::new(vec!["ACGT"; 100_000]).run(b"C", &tight).unwrap_err().is_limit());
    assert!(Panel::new(["A"]).run(&[b'A'; 100_000], &tight).unwrap_err().is_limit());
}

#[test]
fn a_panel_reports_progress_and_can_be_cancelled() {
    let text = vec![b'C'; 1 << 20];
    let panel = Panel::new(["GATTACA", "TTAGGG"]).both_strands();
    for method in METHODS {
        let token = CancelToken::new();
        let shares = Arc::new(Mutex::new(Vec::new()));
        let log = shares.clone();
        let options = Options::new().method(method).threads(1).cancel_token(token.clone());
        let options = options.progress(move |done| {
            log.lock().unwrap().push(done);
            if done > 0.2 {
                token.cancel();
            }
        });
        let cancelled = Error::Stopped(lacunary_sparse::Error::Cancelled);
        assert_eq!(panel.run(&text, &options), Err(cancelled));
        let shares = shares.lock().unwrap();
        assert!(shares.is_sorted() && shares.last() < Some(&0.6), "{shares:?}");
    }
}
