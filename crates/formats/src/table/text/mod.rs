//! Tables as delimited text: find the dialect, pass the titles and the header, and read the rows.

mod body;
mod dialect;
mod gaps;
mod header;
mod marked;
mod preamble;
mod rows;
mod shape;

use lacunary_sparse::Options;

use super::columns::Table;
use super::settings::Settings;
use crate::error::Result;

pub(super) fn read(text: &str, settings: &Settings, options: &Options) -> Result<Table> {
    let rows = dialect::rows(text, settings, options.memory_budget())?;
    let mut doubts = Vec::new();
    let Some(preamble) = preamble::read(rows, settings, &mut doubts)? else {
        return Ok(Table::empty().doubting(doubts));
    };
    let names = header::names(&preamble, settings, &mut doubts)?;
    let mut shape = shape::Shape::new(preamble, &names, settings, &mut doubts)?;
    drop(names);
    let mut table = body::read(&shape, settings, options);
    // A column that starts with numbers may turn out to hold words.
    if table.is_err() && shape.find_words(settings) {
        table = body::read(&shape, settings, options);
    }
    Ok(table?.doubting(doubts))
}
