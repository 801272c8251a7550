use crate::error::Error;
use crate::job::shape::Shape;
use crate::torus::layout::Layout;

/// Padding can double an axis, and twice this is the longest transform.
const MAX_CELLS: usize = 1 << 31;

/// How a product on a torus is computed.
pub(super) enum Route {
    /// It is a product of flat vectors.
    Flat(Shape),
    Axes(Layout),
}

impl Route {
    /// The number of cells, and the route.
    pub(super) fn choose(periods: &[usize]) -> Result<(usize, Self), Error> {
        if periods.contains(&0) {
            return Err(Error::ZeroLength);
        }
        let cells = periods.iter().fold(1_usize, |cells, &period| cells.saturating_mul(period));
        if cells > MAX_CELLS {
            return Err(Error::TooLong);
        }
        let periods: Vec<usize> = periods.iter().copied().filter(|&period| period > 1).collect();
        let route = if periods.len() <= 1 {
            Self::Flat(Shape::Cyclic(cells))
        } else if periods.iter().all(|&period| period == 2) {
            Self::Flat(Shape::Xor)
        } else {
            Self::Axes(Layout::choose(&periods))
        };
        Ok((cells, route))
    }
}
