//! Prints the table of `docs/performance.md`: clipspace beside its peers, as ratios from one run.
//!
//! `scripts/bench.sh [GROUP...] [--model FILE...]` builds it and the command, and sets up the Python peers.

mod canvas;
mod cpu;
mod device;
mod drawing;
mod frame;
mod gpu;
mod hardware;
mod heap;
mod launch;
mod race;
mod scenes;
mod section;
mod workloads;
mod yard;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use crate::workloads::Workloads;

#[derive(Parser)]
struct Arguments {
    /// The groups of rows to run [default: all]
    groups: Vec<Group>,
    /// The models of the frames' yard. The first is also clipped from a camera inside it [default: icospheres]
    #[arg(long, num_args = 1..)]
    model: Vec<PathBuf>,
    /// The model of the hidden-line drawings [default: a chain of tori]
    #[arg(long)]
    assembly: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Group {
    Gpu,
    Cpu,
    Scene,
    Section,
    Drawing,
    Frame,
    Launch,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let wants = |group| arguments.groups.is_empty() || arguments.groups.contains(&group);
    let workloads = Workloads::new(arguments.model.first().map(PathBuf::as_path))?;
    let device = device::Device::open()?;
    println!(
        "{}; {} threads\n",
        device.name,
        rayon::current_num_threads()
    );
    race::print_header();

    let mut notes = Vec::new();
    if wants(Group::Gpu) {
        gpu::run(&device, &workloads, &mut notes)?;
    }
    if wants(Group::Cpu) {
        cpu::run(&workloads, &mut notes)?;
    }
    if wants(Group::Scene) {
        scenes::run(&device, &mut notes)?;
    }
    if wants(Group::Section) {
        section::run(&mut notes)?;
    }
    if wants(Group::Drawing) {
        drawing::run(arguments.assembly.as_deref(), &mut notes)?;
    }
    if wants(Group::Frame) {
        frame::run(&device, &arguments.model, &mut notes)?;
    }
    if wants(Group::Launch) {
        notes.push(launch::run()?);
    }
    println!();
    notes.iter().for_each(|note| println!("- {note}"));
    Ok(())
}
