//! `match` and `index`.

use lacunary::formats::{Pick, plot_matches, write_rows};
use lacunary::{Error, Int, Matching, PointSet, TextIndex};

use crate::arguments::{Index, Match};
use crate::failure::{Failure, Result, tell};
use crate::inputs::{Contents, Input, mismatch, warn_of_order};
use crate::output::Output;
use crate::session::Session;

pub(super) fn index(arguments: &Index) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let [mut text] =
        arguments.tables.read(&session, [&arguments.text], Contents::Points, arguments.xor)?;
    warn_of_rounding(&text);
    let (points, denominators) = text.table.take_points()?;
    let build = if arguments.xor { TextIndex::build_xor } else { TextIndex::build };
    let (index, stats) = session.compute(|_, options| build(&points, options))?;
    let annotation: Vec<String> = denominators.iter().map(Int::to_string).collect();
    session.write(0, |out| {
        out.write_all(&index.with_annotation(annotation.join(",").into_bytes()).to_bytes())
    })?;
    session.finish(stats)
}

/// The denominators that [`index`] saved. An index with no annotation holds integers.
fn saved_denominators(index: &TextIndex) -> Result<Vec<Int>> {
    if index.annotation().is_empty() {
        return Ok(vec![Int::ONE; index.text().dims()]);
    }
    let text = String::from_utf8_lossy(index.annotation());
    let parsed: Option<Vec<Int>> =
        text.split(',').map(|part| part.parse().ok().filter(|x| *x > Int::ZERO)).collect();
    parsed
        .filter(|all| all.len() == index.text().dims())
        .ok_or_else(|| Failure::usage("the index was annotated by another program"))
}

fn warn_of_rounding(input: &Input) {
    let grids: Vec<_> = input.table.columns().iter().map(|column| column.rounded_grid()).collect();
    if let Some((column, step)) =
        (1..).zip(&grids).find_map(|(column, step)| Some((column, step.as_ref()?)))
    {
        let name = &input.name;
        tell(&format!(
            "warning: {name}: column {column} seems to hold rounded triplets, which match only to the digit; try --grid {step}"
        ));
    }
}

enum Text {
    Points(PointSet),
    Index(TextIndex),
}

/// The inputs in common units.
struct Inputs {
    text: Text,
    pattern: PointSet,
    denominators: Vec<Int>,
    fixed: Vec<usize>,
    xor: bool,
}

fn read(arguments: &Match, session: &Session) -> Result<Inputs> {
    let source = session.read(&arguments.text)?;
    let (name, bytes) = (source.name(), source.bytes());
    let is_index = !bytes.is_empty() && TextIndex::MAGIC.starts_with(&bytes[..bytes.len().min(7)]);
    let index = is_index
        .then(|| TextIndex::from_bytes(bytes))
        .transpose()
        .map_err(|error| Failure::from(error).about(name))?;
    let xor = arguments.xor || index.as_ref().is_some_and(TextIndex::is_xor);
    let mut table = (!is_index)
        .then(|| arguments.tables.parse(&source, [0, 2], Contents::Points, xor))
        .transpose()?;
    let mut pattern = arguments.tables.parse(
        &session.read(&arguments.pattern)?,
        [1, 2],
        Contents::Points,
        xor,
    )?;
    if pattern.dims == 0 {
        return Err(Failure::from(Error::EmptyPattern).about(&pattern.name));
    }
    table.iter().chain([&pattern]).for_each(warn_of_rounding);
    table.iter().for_each(|text| warn_of_order(text, &pattern));
    let position = |pick: &Pick| {
        let in_text = table.as_ref().and_then(|text| text.table.position(pick).ok());
        in_text.map_or_else(|| pattern.table.position(pick), Ok)
    };
    let fixed = arguments.fixed.iter().map(position).collect::<std::result::Result<_, _>>()?;
    let (points, own) = match (&index, &mut table) {
        (Some(index), _) if !index.text().is_empty() => {
            (None, saved_denominators(index).map_err(|failure| failure.about(name))?)
        }
        (_, Some(text)) if text.dims > 0 => {
            text.table.take_points().map(|(points, own)| (Some(points), own))?
        }
        _ => (None, Vec::new()),
    };
    if !own.is_empty() && own.len() != pattern.dims {
        return Err(mismatch((name, own.len()), (&pattern.name, pattern.dims)));
    }
    let factors =
        pattern.table.columns_mut().iter_mut().zip(&own).map(|(column, own)| column.align(own));
    let factors = factors.collect::<std::result::Result<Vec<_>, _>>()?;
    let text = match (index, points) {
        (Some(index), _) if !own.is_empty() => Text::Index(index.scaled(&factors)?),
        (_, Some(points)) => Text::Points(points.scaled(&factors)?),
        _ => Text::Points(PointSet::default()),
    };
    let (pattern, denominators) = pattern.table.take_points()?;
    Ok(Inputs { text, pattern, denominators, fixed, xor })
}

pub(super) fn find(arguments: &Match) -> Result {
    let mut session = Session::start(&arguments.common)?;
    let plot = arguments.plot.as_deref().map(|path| Output::open(Some(path))).transpose()?;
    let Inputs { text, pattern, denominators, fixed, xor } = read(arguments, &session)?;
    let (text, matching) = match &text {
        Text::Points(points) => (points, Matching::new(points, &pattern)),
        Text::Index(index) => (index.text(), Matching::indexed(index, &pattern)),
    };
    let matching =
        arguments.min_matches.into_iter().fold(matching.fixed(fixed), Matching::min_matches);
    let matching = if xor { matching.xor() } else { matching };
    let (found, stats) = session.compute(|_, options| matching.run(options))?;
    if let Some(mut plot) = plot {
        let picture = plot_matches(text, &pattern, found.support(), xor, &denominators)?;
        plot.write(|out| out.write_all(picture.as_bytes()))?;
        plot.finish()?;
    }
    let counts = arguments.min_matches.map(|_| found.values());
    session.write(found.len(), |out| write_rows(out, found.support(), counts, &denominators))?;
    session.finish(stats)
}
