//! What crosses between Python and Rust: arguments, arrays, handles and errors.

use std::any::Any;
use std::ffi::CStr;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;

use bytemuck::Pod;
use pyo3::IntoPyObjectExt;
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyCapsule, PyDict};

pub type Reply<'py> = PyResult<Bound<'py, PyAny>>;

type Held = Arc<dyn Any + Send + Sync>;
const HANDLE: &CStr = c"clipspace._native.handle";

/// The named arguments of a call. One that is left out is `None`.
pub struct Call<'py> {
    pub py: Python<'py>,
    named: Option<Bound<'py, PyDict>>,
}

impl<'py> Call<'py> {
    pub fn new(py: Python<'py>, named: Option<&Bound<'py, PyDict>>) -> Self {
        let named = named.cloned();
        Self { py, named }
    }

    fn argument(&self, name: &str) -> Reply<'py> {
        let found = self.named.as_ref().map(|named| named.get_item(name));
        Ok((found.transpose()?.flatten()).unwrap_or_else(|| self.py.None().into_bound(self.py)))
    }

    /// The same error, with the argument's name before its message.
    fn blame(&self, name: &str, error: PyErr) -> PyErr {
        let message = format!("{name}: {}", error.value(self.py));
        PyErr::from_type(error.get_type(self.py), message)
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        (self.argument(name)?.extract::<T>()).map_err(|error| self.blame(name, error.into()))
    }

    /// An argument that is a dictionary of further ones.
    pub fn group(&self, name: &str) -> PyResult<Self> {
        Ok(Self::new(self.py, Some(self.argument(name)?.cast()?)))
    }

    /// The value of an option that goes by name, if one was given.
    pub fn option<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.get::<Option<String>>(name)?.map(|text| text.parse());
        (value.transpose()).map_err(|error| self.blame(name, value_error(error)))
    }

    /// The elements of an array. It is empty if there is none.
    pub fn array<T: Pod>(&self, name: &str) -> PyResult<Vec<T>> {
        let bytes = self.get::<Option<Bound<PyBytes>>>(name)?;
        Ok(bytes.map_or_else(Vec::new, |b| bytemuck::pod_collect_to_vec(b.as_bytes())))
    }

    pub fn held<T: Any + Send + Sync>(&self, name: &str) -> PyResult<Arc<T>> {
        held(&self.argument(name)?)
    }

    pub fn reply(&self, value: impl IntoPyObject<'py>) -> Reply<'py> {
        value.into_bound_py_any(self.py)
    }

    /// Bytes that NumPy can view as a writable array.
    pub fn bytes<T: Pod>(&self, values: &[T]) -> Bound<'py, PyByteArray> {
        PyByteArray::new(self.py, bytemuck::cast_slice(values))
    }

    /// An object that keeps `value` for a later call.
    pub fn handle(&self, value: impl Any + Send + Sync) -> Reply<'py> {
        let held: Held = Arc::new(value);
        Ok(PyCapsule::new_with_value(self.py, held, HANDLE)?.into_any())
    }
}

/// What [`Call::handle`] was given.
pub fn held<T: Any + Send + Sync>(handle: &Bound<PyAny>) -> PyResult<Arc<T>> {
    let pointer = handle.cast::<PyCapsule>()?.pointer_checked(Some(HANDLE))?;
    // SAFETY: only `Call::handle` makes capsules of this name, and this one outlives the borrow.
    let held = unsafe { pointer.cast::<Held>().as_ref() }.clone();
    (held.downcast()).map_err(|_| PyTypeError::new_err("the handle is of another kind"))
}

pub fn value_error(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}
