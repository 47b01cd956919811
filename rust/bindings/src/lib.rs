//! The module `lithomarkov._engine`. It converts between Python and the engine, and does nothing else.

mod anneal;
mod arrays;
mod call;
mod coupled;
mod field;
mod measures;
mod mesh;
mod site;
mod succession;
mod trend;

use pyo3::prelude::*;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

#[pymodule]
fn _engine(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<call::Stop>()?;
    let parts: [(&str, Register); 8] = [
        ("anneal", anneal::register),
        ("coupled", coupled::register),
        ("field", field::register),
        ("measures", measures::register),
        ("mesh", mesh::register),
        ("site", site::register),
        ("succession", succession::register),
        ("trend", trend::register),
    ];
    for (name, register) in parts {
        let part = PyModule::new(module.py(), name)?;
        register(&part)?;
        module.add_submodule(&part)?;
    }
    Ok(())
}
