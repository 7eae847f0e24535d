//! `clipspace._native`, which the Python package calls once it has checked its arguments.
//!
//! Arguments come by name, arrays cross as bytes, and results stay here behind handles.
//! `clipspace/_native.pyi` has the signatures.

mod call;
mod clip;
mod drawing;
mod files;
mod model;
mod section;
mod work;

use std::ffi::CStr;
use std::ptr;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyCFunction;

use call::{Call, Reply};

type Function = for<'py> fn(&Call<'py>) -> Reply<'py>;

const FUNCTIONS: &[(&CStr, Function)] = &[
    (c"new_model", model::new),
    (c"join_models", model::join),
    (c"describe_model", model::describe),
    (c"model_arrays", model::arrays),
    (c"read", files::read),
    (c"write", files::write),
    (c"cut", section::cut),
    (c"tiles", section::tiles),
    (c"section", section::section),
    (c"slices", section::slices),
    (c"traces", section::traces),
    (c"outline_text", section::outline_text),
    (c"draw", drawing::draw),
    (c"drawing_text", drawing::text),
    (c"clip", clip::clip),
];

fn fill(module: Bound<'_, PyAny>) -> PyResult<Bound<'_, PyAny>> {
    module.setattr("__version__", env!("CARGO_PKG_VERSION"))?;
    for &(name, function) in FUNCTIONS {
        let function =
            PyCFunction::new_closure(module.py(), Some(name), None, move |all, named| {
                Ok::<_, PyErr>(function(&Call::new(all.py(), named))?.unbind())
            })?;
        module.setattr(&*name.to_string_lossy(), function)?;
    }
    Ok(module)
}

/// What `#[pymodule]` would write. `Cargo.toml` says why there are no macros.
#[unsafe(export_name = "PyInit__native")]
extern "C" fn initialize() -> *mut ffi::PyObject {
    let definition = Box::leak(Box::new(ffi::PyModuleDef {
        m_base: ffi::PyModuleDef_HEAD_INIT,
        m_name: c"clipspace._native".as_ptr(),
        m_doc: ptr::null(),
        m_size: -1,
        m_methods: ptr::null_mut(),
        m_slots: ptr::null_mut(),
        m_traverse: None,
        m_clear: None,
        m_free: None,
    }));
    Python::attach(|py| {
        // SAFETY: the definition is never freed, and the result is a new reference or null.
        let module = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyModule_Create(definition)) };
        (module.and_then(fill).map(Bound::into_ptr)).unwrap_or_else(|error| {
            error.restore(py);
            ptr::null_mut()
        })
    })
}
