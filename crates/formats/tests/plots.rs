//! Plots keep to their options.

use lacunary_formats::{ErrorKind, Plot};
use lacunary_sparse::{CancelToken, Matching, Method, Options, PointSet};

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
