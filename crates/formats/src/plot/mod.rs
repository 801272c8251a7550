//! A picture of a text with its matches.

mod canvas;
mod marks;
mod overlay;
mod picture;
mod probe;
mod ruler;
mod text;

use lacunary_sparse::{Hint, Int, Method, Options, Point, PointSet, Setting, Stats, Sumset};

use self::canvas::{Canvas, Cell, Rows};
use self::overlay::{Overlay, bounds};
pub use self::picture::Picture;
use self::probe::Probe;
use self::ruler::Ruler;
use self::text::shortened;
use crate::Rational;
use crate::error::{Error, Result};

/// Longer names of columns are cut short.
const MAX_NAME_LETTERS: usize = 60;
/// A point of the text takes one cell and one flag.
const POINT_BYTES: u64 = size_of::<Cell>() as u64 + 1;
/// The budget that one shift is given when the shifts are added to the pattern in batches.
const SHIFT_BYTES: u64 = 512;
const MIN_BATCH: usize = 1024;

/// A picture of a text of one or two columns, with labelled axes, ready to draw. The points that
/// the shifted patterns cover are picked out.
///
/// Up to 2,000 matches are also drawn one by one. Under addition each is framed, and a partial one
/// has a dashed frame and its count. The points that a match lacks are hollow, and its absent
/// points are crosses, if the matches have at most 2^18 points in all.
///
/// A long, low text such as a piano roll wraps into strips. The second column then runs upwards,
/// as it does if it is named `pitch`. Otherwise, and if it holds words, it runs downwards, as in
/// an image. An empty text gives only a caption.
///
/// ```
/// use lacunary_formats::Plot;
/// use lacunary_sparse::{Method, Options, PointSet, find_matches};
///
/// let text = PointSet::from_points([1, 4, 9]);
/// let pattern = PointSet::from_points([0, 3]);
/// let shifts = find_matches(&text, &pattern)?;
/// let options = Options::new().method(Method::Dense);
/// let (picture, stats) = Plot::new(&text, &pattern, &shifts).draw(&options)?;
/// assert!(picture.to_string().contains("1 match in 3 points"));
/// assert_eq!(stats.method, Method::Dense);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Plot<'a> {
    text: &'a PointSet,
    pattern: &'a PointSet,
    shifts: &'a PointSet,
    xor: bool,
    denominators: &'a [Int],
    absent: Option<&'a PointSet>,
    names: &'a [String],
    words: [&'a [String]; 2],
}

impl<'a> Plot<'a> {
    /// For the matches of `pattern` in `text` at these shifts, which may be partial matches.
    pub fn new(text: &'a PointSet, pattern: &'a PointSet, shifts: &'a PointSet) -> Self {
        Self {
            text,
            pattern,
            shifts,
            xor: false,
            denominators: &[],
            absent: None,
            names: &[],
            words: [&[]; 2],
        }
    }

    /// Shifts the pattern by exclusive or.
    pub fn xor(self) -> Self {
        Self { xor: true, ..self }
    }

    /// What each column's coordinates are divided by on the axes and in the caption. The default is 1.
    pub fn denominators(self, denominators: &'a [Int]) -> Self {
        Self { denominators, ..self }
    }

    /// Marks where each match puts these points, which it needed to be absent from the text.
    pub fn absent(self, points: &'a PointSet) -> Self {
        Self { absent: (!points.is_empty()).then_some(points), ..self }
    }

    /// The columns' names, as the titles of the axes. A column with none is called by its number.
    pub fn names(self, names: &'a [String]) -> Self {
        Self { names, ..self }
    }

    /// Labels coordinate i of a column, counted from 0, with `words[i]`. With no words, or past
    /// the second column, it has no effect.
    pub fn words(mut self, column: usize, words: &'a [String]) -> Self {
        if let Some(ours) = self.words.get_mut(column) {
            *ours = words;
        }
        self
    }

    /// Draws the picture, in 9 bytes for each point of the text, and at most 7 MB for the missing
    /// and absent points.
    ///
    /// The covered points are the sumset of the shifts and the pattern. It runs under `options`,
    /// in pieces that fit the budget, and the statistics are its own. The methods that only find
    /// matches leave the choice to [`Method::Auto`]. That and [`Method::Direct`] look up each point of
    /// the text instead, if the shifts outnumber them.
    ///
    /// # Errors
    ///
    /// If there are more than two columns, if the absent points have other columns than the
    /// pattern, if the text spans more than 10^300, or as [`Sumset::run`].
    pub fn draw(&self, options: &Options) -> Result<(Picture, Stats)> {
        if self.text.dims().max(self.pattern.dims()) > 2 {
            let columns = Setting::named("columns");
            let hint = Hint::new("pick them with {}", [columns]);
            return Err(Error::invalid("a plot needs one or two columns").with_hint(hint));
        }
        if let Some(absent) = self.absent.filter(|absent| absent.dims() != self.pattern.dims()) {
            let cause =
                lacunary_sparse::Error::DimensionMismatch(self.pattern.dims(), absent.dims());
            return Err(cause.into());
        }
        let own_bytes = POINT_BYTES * self.text.len() as u64;
        options.afford(own_bytes)?;
        options.checkpoint(0.0)?;
        let sets = [self.text, self.pattern, self.shifts];
        let overlay = Overlay::new(sets, self.absent, self.xor, options)?;
        options.afford(own_bytes + overlay.bytes())?;
        let canvas = Canvas::new(self.text, [&overlay.missing, &overlay.absent], self.rows())?;
        options.checkpoint(0.5)?;
        let mut cells: Vec<Cell> = self.text.iter().map(|point| canvas.cell(point)).collect();
        cells.sort_unstable();
        cells.dedup();
        cells.shrink_to_fit();

        let mut covered = vec![false; cells.len()];
        let options = options.holding(POINT_BYTES * cells.len() as u64 + overlay.bytes());
        let stats = self.for_each_covered(options, |point| {
            if let Ok(at) = cells.binary_search(&canvas.cell(point)) {
                covered[at] = true;
            }
        })?;
        let rulers = [0, 1].map(|column| self.ruler(&canvas, column));
        let caption = self.caption();
        let pattern_len = self.pattern.len();
        Ok((Picture { canvas, caption, rulers, cells, covered, overlay, pattern_len }, stats))
    }

    /// Visits each point of the text that a shifted pattern covers, at least once.
    fn for_each_covered(
        &self,
        mut options: Options,
        mut visit: impl FnMut(Point<'_>) + Send,
    ) -> Result<Stats> {
        if matches!(options.chosen_method(), Method::Polynomial | Method::Deterministic) {
            options = options.method(Method::Auto);
        }
        let probe = Probe { pattern: self.pattern, shifts: self.shifts, xor: self.xor };
        if matches!(options.chosen_method(), Method::Auto | Method::Direct)
            && probe.visit_covered(self.text, &options, &mut visit)?
        {
            // No sums are left, so this gives the statistics of a direct job.
            return self.visit_sums(&self.batch(0, 0)?, &options, &mut visit);
        }
        let batch_len = usize::try_from(options.memory_budget() / SHIFT_BYTES);
        let batch_len = batch_len.unwrap_or(usize::MAX).max(MIN_BATCH);
        if self.shifts.len() <= batch_len {
            return self.visit_sums(self.shifts, &options, &mut visit);
        }
        let mut total = self.visit_sums(&self.batch(0, batch_len)?, &options, &mut visit)?;
        for start in (batch_len..self.shifts.len()).step_by(batch_len) {
            let stats = self.visit_sums(&self.batch(start, batch_len)?, &options, &mut visit)?;
            total.rounds = total.rounds.saturating_add(stats.rounds);
            total.transform_time += stats.transform_time;
        }
        Ok(total)
    }

    fn batch(&self, start: usize, len: usize) -> Result<PointSet> {
        let rows = start..self.shifts.len().min(start + len);
        let columns = (0..self.shifts.dims()).map(|at| self.shifts.column_rows(at, rows.clone()));
        Ok(PointSet::from_columns(columns.collect())?)
    }

    fn visit_sums(
        &self,
        shifts: &PointSet,
        options: &Options,
        visit: &mut (impl FnMut(Point<'_>) + Send),
    ) -> Result<Stats> {
        let mut sumset = Sumset::new(shifts, self.pattern);
        if self.xor {
            sumset = sumset.xor();
        }
        sumset.stream(options, |sums| {
            sums.iter().filter(|&sum| self.is_in_text(sum)).for_each(&mut *visit);
            Ok(())
        })
    }

    fn is_in_text(&self, point: Point<'_>) -> bool {
        match (point.get(0), point.get(1)) {
            (Some(x), Some(y)) => self.text.contains([x, y]),
            (Some(x), None) => self.text.contains([x]),
            (None, _) => false,
        }
    }

    fn caption(&self) -> String {
        let matches = self.shifts.len();
        let plural = if matches == 1 { "" } else { "es" };
        let mut caption = format!("{matches} match{plural} in {} points", self.text.len());
        for (column, ends) in bounds(self.text).into_iter().enumerate() {
            if self.words[column].is_empty() {
                let [least, most] = ends.map(|end| Rational::lowest(end, self.denominator(column)));
                caption += &format!("; {} from {least} to {most}", self.name(column));
            }
        }
        caption
    }

    fn denominator(&self, column: usize) -> Int {
        let given = self.denominators.get(column).filter(|given| **given > Int::ZERO);
        given.cloned().unwrap_or(Int::ONE)
    }

    fn name(&self, column: usize) -> String {
        match self.names.get(column).filter(|name| !name.is_empty()) {
            Some(name) => shortened(name, MAX_NAME_LETTERS),
            None => format!("column {}", column + 1),
        }
    }

    fn rows(&self) -> Rows {
        if !self.words[1].is_empty() {
            Rows::Words
        } else if self.name(1).eq_ignore_ascii_case("pitch") {
            Rows::Pitches
        } else {
            Rows::Numbers
        }
    }

    fn ruler(&self, canvas: &Canvas, column: usize) -> Ruler {
        match self.words[column] {
            _ if self.text.is_empty() || column >= self.text.dims() => Ruler::default(),
            [] => Ruler::of_numbers(canvas, column, self.name(column), &self.denominator(column)),
            words => Ruler::of_words(canvas, column, self.name(column), words),
        }
    }
}

/// The SVG text of a [`Plot`], under the default options.
///
/// # Errors
///
/// As [`Plot::draw`].
///
/// ```
/// use lacunary_sparse::{PointSet, find_matches};
///
/// let (text, pattern) = (PointSet::from_points([1, 4, 9]), PointSet::from_points([0, 3]));
/// let svg = lacunary_formats::plot_matches(&text, &pattern, &find_matches(&text, &pattern)?, false, &[])?;
/// assert!(svg.contains("1 match in 3 points"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn plot_matches(
    text: &PointSet,
    pattern: &PointSet,
    shifts: &PointSet,
    xor: bool,
    denominators: &[Int],
) -> Result<String> {
    let plot = Plot { xor, denominators, ..Plot::new(text, pattern, shifts) };
    Ok(plot.draw(&Options::new())?.0.to_string())
}
