//! `clipspace-pack NAME.wasm FOLDER`: writes `NAME.js` and `NAME_bg.wasm` there, for a page to import.

use anyhow::bail;

fn main() -> anyhow::Result<()> {
    let [wasm, folder] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        bail!("usage: clipspace-pack NAME.wasm FOLDER");
    };
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(wasm)
        .web(true)?
        .omit_default_module_path(false)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)
}
