//! Plots keep to their options, and put each mark at its ticks.

use lacunary_formats::{ErrorKind, Plot};
use lacunary_sparse::{CancelToken, Int, Matching, Method, Options, PointSet};

/// How many marks the path of this colour has.
fn marks(svg: &str, colour: &str) -> usize {
    let path = svg.lines().find(|line| line.starts_with(&format!(r#"<path fill="{colour}""#)));
    path.unwrap().matches('M').count()
}

#[test]
fn every_method_and_budget_picks_out_the_covered_points() {
    let text: PointSet = (0..6000).map(|at| [at / 75, at % 75]).collect();
    let pattern: PointSet = [[0, 0], [0, 1], [500, 0]].into_iter().collect();
    let shifts: PointSet = (0..2000).map(|at| [at / 25, at % 25 * 3]).collect();
    let plot = Plot::new(&text, &pattern, &shifts);
    let svg = plot.draw(&Options::new()).unwrap().0.to_string();
    assert_eq!((marks(&svg, "#66707a"), marks(&svg, "#e03000")), (6000, 4000));
    for method in [Method::Direct, Method::Dense, Method::Reduce] {
        let (picture, stats) = plot.draw(&Options::new().method(method).seed(1)).unwrap();
        assert!(picture.to_string() == svg && stats.method == method, "{method}");
    }
    for options in [Options::new().method(Method::Polynomial), Options::new().max_memory(1 << 20)] {
        assert!(plot.draw(&options.threads(1)).unwrap().0.to_string() == svg);
    }
}

#[test]
fn a_plot_stops_for_the_budget_and_for_cancellation() {
    let text = PointSet::from_points(0..5000);
    let plot = Plot::new(&text, &text, &text);
    let token = CancelToken::new();
    token.cancel();
    let kind = |options: Options| plot.draw(&options).unwrap_err().kind();
    assert_eq!(kind(Options::new().max_memory(1000)), ErrorKind::Limit);
    assert_eq!(kind(Options::new().cancel_token(token)), ErrorKind::Cancelled);
}

#[test]
fn many_partial_matches_cover_what_their_sumset_does() {
    let points =
        |count: i64, power| PointSet::from_points((0..count).map(|at| at.pow(power) % 701));
    let [text, pattern] = [points(60, 3), points(25, 2)];
    for (needed, xor) in [(1, false), (3, false), (4, false), (1, true), (4, true)] {
        let matching = Matching::new(&text, &pattern).min_matches(needed);
        let matching = if xor { matching.xor() } else { matching };
        let (found, _) = matching.run(&Options::new()).unwrap();
        let plot = Plot::new(&text, &pattern, found.support());
        let plot = if xor { plot.xor() } else { plot };
        let [probed, summed] = [Method::Direct, Method::Dense]
            .map(|method| plot.draw(&Options::new().method(method)).unwrap().0.to_string());
        assert!(probed == summed && marks(&probed, "#e03000") > 0, "{needed} points");
    }
}

fn svg(plot: Plot<'_>) -> String {
    plot.draw(&Options::new()).unwrap().0.to_string()
}

/// Each tick's label with the value of one of its attributes, for the ticks with this anchor.
fn ticks(svg: &str, anchor: &str, attribute: &str) -> Vec<(String, f64)> {
    let lines: Vec<&str> = svg.lines().collect();
    let labels = lines.windows(2).filter(|pair| pair[0].contains("#d0d0d0")).map(|pair| pair[1]);
    let labels = labels.filter(|line| line.contains(&format!(r#"text-anchor="{anchor}""#)));
    let ticks = labels.map(|line| {
        let value = line.split_once(&format!(r#" {attribute}=""#)).unwrap().1;
        let label = line.split(['>', '<']).nth(2).unwrap();
        (label.to_owned(), value.split_once('"').unwrap().0.parse().unwrap())
    });
    ticks.collect()
}

fn labels(svg: &str, anchor: &str) -> Vec<String> {
    ticks(svg, anchor, "x").into_iter().map(|(label, _)| label).collect()
}

/// The numbers in the data of each mark of the path whose attributes hold `paint`.
fn shapes(svg: &str, paint: &str) -> Vec<Vec<f64>> {
    let path = svg.lines().find(|line| line.starts_with("<path fill") && line.contains(paint));
    let data = path.unwrap().split_once(r#" d=""#).unwrap().1;
    let numbers = |shape: &str| {
        let parts = shape.split(|letter: char| !letter.is_ascii_digit() && letter != '.');
        parts.filter_map(|part| part.parse().ok()).collect()
    };
    data.split('M').skip(1).map(numbers).collect()
}

#[test]
fn a_partial_match_shows_its_count_and_the_onset_of_its_missing_note() {
    // Onsets are in halves of a beat.
    let tune: PointSet =
        [[0, 60], [1, 62], [2, 64], [4, 60], [6, 67], [7, 69], [10, 65]].into_iter().collect();
    let motif: PointSet = [[0, 60], [1, 62], [2, 64]].into_iter().collect();
    let shifts: PointSet = [[0, 0], [6, 7]].into_iter().collect();
    let names = ["beat".to_owned(), "pitch".to_owned()];
    let denominators = [2.into(), Int::ONE];
    let svg = svg(Plot::new(&tune, &motif, &shifts).names(&names).denominators(&denominators));
    assert!(svg.contains(">2/3<") && svg.contains(">beat<") && svg.contains(">pitch<"));
    assert_eq!(shapes(&svg, "dasharray").len(), 1);
    let [missing] = &shapes(&svg, r#"fill="white" stroke"#)[..] else { panic!("one is missing") };
    let across = ticks(&svg, "middle", "x");
    let at_beat_4 = across.iter().find(|(label, _)| label == "4").unwrap().1;
    assert!((missing[0] + missing[2] / 2.0 - at_beat_4).abs() < 1.0);
    let down = ticks(&svg, "end", "y");
    let [at_68, at_70] =
        ["68", "70"].map(|pitch| down.iter().find(|(label, _)| label == pitch).unwrap().1);
    let at_71 = at_70 + (at_70 - at_68) / 2.0;
    assert!(at_70 < at_68 && (missing[1]..missing[1] + missing[3]).contains(&at_71));
}

#[test]
fn absent_points_are_crossed_out_beyond_the_edge_of_the_text() {
    let cells = [[1, 0], [2, 1], [0, 2], [1, 2], [2, 2]];
    let glider: PointSet = cells.into_iter().collect();
    let around = (0..25).map(|at| [at / 5 - 1, at % 5 - 1]).filter(|cell| !cells.contains(cell));
    let absent: PointSet = around.chain([[0, 1_000_000]]).collect();
    let blob = (0..16).map(|at| [7 + at / 4, 5 + at % 4]);
    let board: PointSet = cells.into_iter().chain(blob).collect();
    let (found, _) = Matching::new(&board, &glider).absent(&absent).run(&Options::new()).unwrap();
    let plot = Plot::new(&board, &glider, found.support());
    let svg = svg(plot.absent(&absent));
    assert_eq!((shapes(&svg, "#0060d0").len(), marks(&svg, "#e03000")), (20, 5));
    assert!(svg.contains("too far out to show: 1") && labels(&svg, "end")[0] == "-1");
    let line = PointSet::from_points([1]);
    assert_eq!(plot.absent(&line).draw(&Options::new()).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn names_and_words_stay_text() {
    let text: PointSet = (0..30).map(|at| [at, at % 3]).collect();
    let pattern: PointSet = [[0, 0], [1, 1]].into_iter().collect();
    let shifts: PointSet = [[3, 0]].into_iter().collect();
    let names = ["</text><script>".to_owned(), "a&b".to_owned()];
    let words = ["kick", "<snare>", "hi\u{1}hat"].map(String::from);
    let svg = svg(Plot::new(&text, &pattern, &shifts).names(&names).words(1, &words));
    assert_eq!(labels(&svg, "end"), ["kick", "&lt;snare&gt;", "hi\u{fffd}hat"]);
    assert!(svg.contains(">a&amp;b<") && !svg.contains("<script"));
}

#[test]
fn ticks_are_exact_at_any_scale() {
    let ten = |exponent| num_traits::pow(Int::from(10), exponent);
    let check = |offset: Int, step: Int, denominator: Int, expected: [&str; 2], title: &str| {
        let text: PointSet = (0..21).map(|at| &offset + &(&step * &Int::from(at))).collect();
        let none = PointSet::default();
        let svg = svg(Plot::new(&text, &text, &none).denominators(&[denominator]));
        assert_eq!(labels(&svg, "middle")[..2], expected);
        assert!(svg.contains(&format!(">{title}<")), "{title}");
    };
    check((-10).into(), Int::ONE, 100.into(), ["-0.1", "-0.08"], "column 1");
    check(Int::ONE, Int::ONE, 3.into(), ["1", "2"], "column 1");
    check(Int::ZERO, ten(200), Int::ONE, ["0", "2e200"], "column 1");
    check(Int::ZERO, Int::ONE, ten(400), ["0", "2e-400"], "column 1");
    check(ten(20), Int::ONE, Int::ONE, ["0", "2"], &format!("column 1 − {}", ten(20)));
    let third = PointSet::from_points([1]);
    let svg = svg(Plot::new(&third, &third, &third).denominators(&[3.into()]));
    assert_eq!(labels(&svg, "middle"), ["1/3"]);
}

#[test]
fn a_frame_goes_on_in_the_next_strip() {
    let text: PointSet = (0..800).map(|at| [at, at * at % 23]).collect();
    let pattern: PointSet = text.iter().skip(390).take(20).collect();
    let unshifted: PointSet = [[0, 0]].into_iter().collect();
    assert_eq!(shapes(&svg(Plot::new(&text, &pattern, &unshifted)), "#ff9000").len(), 2);
}
