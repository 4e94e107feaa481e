//! All against all.

use dendrex_queries::{Hit, MatrixOptions, MatrixShape};

use crate::{Collection, Column, Engine, Error, Method, Quantity, Result, Stats};

/// Which cells of a matrix are wanted, and what they hold.
///
/// ```
/// use dendrex::{Collection, Engine, Matrix, Method};
///
/// let trees = Collection::parse("{a}\n{a{b}}\n{a{b}{c}}\n")?;
/// let mut rows = Vec::new();
/// Engine::new().matrix(&Matrix::new(Method::default()).lower(true), &trees, None, |_, row| {
///     rows.push(row.to_vec());
///     Ok(())
/// })?;
/// assert_eq!(rows, [vec![], vec![1.0], vec![2.0, 1.0]]);
/// # Ok::<(), dendrex::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Matrix {
    method: Method,
    quantity: Quantity,
    lower: bool,
}

impl Matrix {
    /// Every cell, holding the distance or the score; under `Homology`, the E-value.
    pub fn new(method: Method) -> Matrix {
        let usual = Column::defaults(&method, None).iter().find_map(Column::quantity);
        // Only a measure of distances that is given scores has none. It is refused when it is used.
        let quantity = usual.unwrap_or(Quantity::Score);
        Matrix { method, quantity, lower: false }
    }

    /// Fills the cells with `quantity`.
    pub fn of(self, quantity: Quantity) -> Matrix {
        Matrix { quantity, ..self }
    }

    /// Only the cells below the diagonal: row `i` has the columns before `i`.
    pub fn lower(self, lower: bool) -> Matrix {
        Matrix { lower, ..self }
    }

    /// What the cells hold.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }
}

impl Engine {
    /// Compares each of `rows`, as the query, with each of `columns`, or else of `rows`. Calls `each` with every
    /// row's number and cells; only a few rows are in memory at a time.
    ///
    /// # Errors
    /// `ErrorKind::Usage` if the settings contradict each other; `ErrorKind::Input` if they do not suit the
    /// records; `ErrorKind::Index` if an index is damaged; `ErrorKind::Cancelled` if the observer asks to stop.
    /// `ErrorKind::TooLarge` if a pair needs more memory than the method allows. An error from `each` is passed
    /// on.
    pub fn matrix(
        &self,
        matrix: &Matrix,
        rows: &Collection,
        columns: Option<&Collection>,
        mut each: impl FnMut(usize, &[f64]) -> Result<()> + Send,
    ) -> Result<Stats> {
        let Matrix { ref method, quantity, lower } = *matrix;
        let measure = method.measure();
        let missing = || Error::usage(format!("the measure {measure} gives no {quantity}"));
        if !method.gives(quantity) {
            return Err(missing());
        }
        if lower && columns.is_some() {
            return Err(Error::usage("a matrix of two different inputs has no lower triangle"));
        }
        let method = self.prepare(method, [rows, columns.unwrap_or(rows)])?;
        let shape = if lower { MatrixShape::Lower } else { MatrixShape::Square };
        let options = MatrixOptions { shape, evalues: quantity == Quantity::Evalue };
        let cell = |hit: &Hit| match quantity {
            Quantity::Distance | Quantity::Score => Some(hit.value.to_f64()),
            Quantity::Similarity => hit.similarity,
            Quantity::Evalue => hit.evalue,
        };
        let columns = columns.map(|columns| &*columns.inner);
        let mut cells = Vec::new();
        let mut hand_on = |row: usize, hits: &[Hit]| {
            cells.clear();
            for hit in hits {
                cells.push(cell(hit).ok_or_else(missing)?);
            }
            each(row, &cells)
        };
        self.stream("comparing", rows.len(), |watch, outlet| {
            dendrex_queries::matrix(&rows.inner, columns, &method, options, watch, &mut |row, hits| {
                outlet.pass(hand_on(row, hits))
            })
        })
    }
}
