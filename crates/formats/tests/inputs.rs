//! Several files as the operands of one job.

use lacunary_formats::{Contents, Error, ErrorKind, Inputs, Source, TableReader, write_rows};
use lacunary_sparse::{CancelToken, Int, IntVec, Options, Product, SparseVec, convolve};

fn add_all<'a>(mut inputs: Inputs<'a>, texts: &[&str]) -> Result<Inputs<'a>, Error> {
    for text in texts {
        inputs.add(Source::from_bytes("t", text.as_bytes().to_vec())?, &TableReader::new())?;
    }
    Ok(inputs)
}

fn quiet(contents: Contents, options: &Options) -> Inputs<'static> {
    Inputs::new(contents, options, |warning| panic!("{warning}"))
}

#[test]
fn three_factors_and_a_period_share_their_units() {
    let options = Options::new();
    let inputs = quiet(Contents::Terms, &options).cyclic(["3/7".parse().unwrap()]);
    let factors =
        add_all(inputs, &["1/2,1/2", "1/3,1/3", "1/5,0.1"]).unwrap().into_factors().unwrap();
    let [a, b, c] = factors.vectors() else { panic!() };
    let ab = convolve(a, b).unwrap();
    let (abc, _) = factors.configure(Product::new(&ab, c)).run(&options).unwrap();
    let mut text = Vec::new();
    write_rows(&mut text, abc.support(), Some(abc.values()), factors.denominators()).unwrap();
    // 31/30 − 2·3/7
    assert_eq!(text, b"37/210,1/60\n");
}

#[test]
fn zeros_come_back_in_short_runs() {
    let inputs = quiet(Contents::List, &Options::new()).cyclic(["1e6".parse().unwrap()]);
    let mut fill =
        add_all(inputs, &["1"]).unwrap().into_factors().unwrap().convolution_fill().unwrap();
    let pieces =
        [SparseVec::from_terms([(1, 5), (131_072, 6)]), SparseVec::from_terms([(500_000, -7)])];
    let mut runs: Vec<IntVec> = Vec::new();
    pieces.iter().for_each(|piece| runs.extend(fill.runs(piece)));
    runs.extend(fill.finish());
    assert!(runs.iter().all(|run| run.len() < 200_000));
    let mut expected = vec![0; 1_000_000];
    expected[1] = 5;
    expected[131_072] = 6;
    expected[500_000] = -7;
    assert!(runs.iter().flatten().eq(expected.into_iter().map(Int::from)));
}

#[test]
fn three_lists_have_the_length_of_their_product() {
    let inputs = add_all(quiet(Contents::List, &Options::new()), &["0 0", "0 0 0", "0 0 0 0"]);
    let fill = inputs.unwrap().into_factors().unwrap().convolution_fill().unwrap();
    assert_eq!(fill.finish().collect::<Vec<_>>(), [IntVec::from([0; 7])]);
}

#[test]
fn earlier_inputs_count_against_later_ones() {
    let options = Options::new().max_memory(1 << 20);
    let text: String = (0..10_000).map(|n| format!("{n},1\n")).collect();
    assert_eq!(
        add_all(quiet(Contents::Terms, &options), &[&text[..]; 2]).unwrap().bytes(),
        320_000
    );
    let error = add_all(quiet(Contents::Terms, &options), &[&text[..]; 10]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_eq!(error.hint().unwrap().settings()[0].name(), "max_memory");
}

#[test]
fn a_huge_common_denominator_costs_nothing_for_each_row() {
    let text: String = (0..10_000).map(|n| format!("{n}\n")).collect();
    let inputs =
        add_all(quiet(Contents::Points, &Options::new().max_memory(1 << 20)), &[&text, "1e-9999"]);
    let sets = inputs.unwrap().into_sets().unwrap();
    assert_eq!(sets.sets()[0].iter().nth(1).unwrap().get(0).as_ref(), sets.denominators().first());
    assert_eq!(sets.sets()[0].bytes(), 80_000);
}

#[test]
fn a_long_read_reports_progress_and_can_be_cancelled() {
    let token = CancelToken::new();
    let options = Options::new().cancel_token(token.clone()).progress(move |done| {
        if done > 0.0 {
            token.cancel();
        }
    });
    let error = add_all(quiet(Contents::List, &options), &[&"1\n".repeat(100_000)]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}
