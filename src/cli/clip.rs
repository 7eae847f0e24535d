//! `clipspace clip`: its arguments, and the choice between a JSON job and a model.

use std::path::PathBuf;

use clipspace::Backend;

#[derive(clap::Args)]
pub struct Arguments {
    /// A JSON job
    input: PathBuf,
    /// Where to write the result
    #[arg(short, long)]
    output: PathBuf,
    /// Where to clip: cpu, gpu or reference
    #[arg(long, default_value_t)]
    backend: Backend,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    super::job::run(&arguments.input, &arguments.output, arguments.backend)
}
