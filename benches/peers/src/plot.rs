//! The sweep as an SVG, with logarithmic axes.

pub struct Series {
    pub name: &'static str,
    /// nm/k, and seconds.
    pub points: Vec<[f64; 2]>,
}

/// Each line's colour, and how far its label drops: the dense engine and FLINT can end together.
const STYLES: [(&str, f64); 4] =
    [("#0072b2", 4.0), ("#009e73", 12.0), ("#d55e00", 4.0), ("#555555", -2.0)];
const PANEL: f64 = 430.0;

pub fn draw(panels: &[(&str, [Series; 4])]) -> String {
    let width = PANEL * panels.len() as f64;
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="350" font-family="sans-serif" font-size="13">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
    ];
    for (panel, (title, series)) in panels.iter().enumerate() {
        let x = |ratio: f64| PANEL * panel as f64 + 65.0 + 75.0 * ratio.log10();
        let y = |seconds: f64| 300.0 - 52.0 * (seconds.log10() + 3.0);
        let label = |x: f64, y: f64, anchor: &str, text: &str| {
            format!(r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}">{text}</text>"#)
        };
        parts.push(label(x(100.0), 22.0, "middle", &format!("Indices {title}")));
        parts.push(label(x(100.0), 340.0, "middle", "pairs for each output term, nm/k"));
        for ratio in [1.0, 10.0, 100.0, 1000.0, 10_000.0] {
            parts.push(format!(r##"<path d="M{:.0} 40V300" stroke="#ddd"/>"##, x(ratio)));
            parts.push(label(x(ratio), 318.0, "middle", &ratio.to_string()));
        }
        for seconds in [0.001, 0.01, 0.1, 1.0, 10.0, 100.0] {
            parts.push(format!(
                r##"<path d="M{:.0} {:.0}h300" stroke="#ddd"/>"##,
                x(1.0),
                y(seconds)
            ));
            parts.push(label(x(1.0) - 6.0, y(seconds) + 4.0, "end", &format!("{seconds} s")));
        }
        for (Series { name, points }, (colour, nudge)) in series.iter().zip(STYLES) {
            let Some(&[ratio, seconds]) = points.last() else { continue };
            let line: Vec<_> = points
                .iter()
                .map(|point| format!("{:.0},{:.0}", x(point[0]), y(point[1])))
                .collect();
            parts.push(format!(
                r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
                line.join(" ")
            ));
            parts.push(format!(
                r#"<g fill="{colour}">{}</g>"#,
                label(x(ratio) + 5.0, y(seconds) + nudge, "start", name)
            ));
        }
    }
    parts.join("\n") + "\n</svg>\n"
}
