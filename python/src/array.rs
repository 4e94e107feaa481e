//! Numbers that NumPy takes over without a copy.

use pyo3::prelude::*;
use pyo3::types::PyDict;

/// What `numpy.asarray` wraps and keeps alive. Rust never touches the numbers again.
#[pyclass(module = "dendrex._native")]
pub struct Array(Numbers);

enum Numbers {
    Floats(Vec<f64>),
    Integers(Vec<i64>),
}

impl Array {
    pub fn floats(numbers: Vec<f64>) -> Array {
        Array(Numbers::Floats(numbers))
    }

    pub fn integers(numbers: impl IntoIterator<Item = usize>) -> Array {
        Array(Numbers::Integers(numbers.into_iter().map(|number| number as i64).collect()))
    }
}

#[pymethods]
impl Array {
    #[getter]
    fn __array_interface__<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (kind, address, length) = match &mut self.0 {
            Numbers::Floats(numbers) => ('f', numbers.as_mut_ptr().expose_provenance(), numbers.len()),
            Numbers::Integers(numbers) => ('i', numbers.as_mut_ptr().expose_provenance(), numbers.len()),
        };
        let order = if cfg!(target_endian = "little") { '<' } else { '>' };
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("shape", (length,))?;
        interface.set_item("typestr", format!("{order}{kind}8"))?;
        interface.set_item("data", (address, false))?;
        Ok(interface)
    }
}
