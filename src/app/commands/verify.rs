//! `clipspace verify` checks the compute pass on each adapter against the exact reference.

mod adapters;
mod cameras;
mod report;
mod shrink;
mod test_job;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use clipspace::mesh;

use self::report::Tally;
use self::test_job::{Clip, TestJob};
use super::job::Job;
use super::progress::Progress;
use clipspace::families::{FAMILIES, Family, ROUNDS};

#[derive(clap::Args)]
#[command(after_help = "WGPU_BACKEND and WGPU_ADAPTER_NAME narrow the choice of adapters.")]
pub struct Arguments {
    /// A model to clip from many cameras, in place of the built-in degenerate test cases
    model: Option<PathBuf>,
    /// The seed of the test cases and the cameras
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many test cases, or cameras, of each kind
    #[arg(long, default_value_t = ROUNDS, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Where to save the smallest failing job [default: clipspace-failure.json, numbered if that exists]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// A row of the table: its name, and a function that makes the job for each round.
type Row<'a> = (
    &'static str,
    Box<dyn Fn(u32) -> anyhow::Result<TestJob> + 'a>,
);

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let Arguments { seed, rounds, .. } = *arguments;
    let model = (arguments.model.as_deref().map(cameras::TestModel::read)).transpose()?;
    let rows = match &model {
        Some(model) => model.rows(seed),
        None => built_in_rows(seed),
    };
    let adapters = adapters::present()?;
    println!("{}", report::heading(seed, rounds));

    let (mut failures, mut checked) = (Vec::new(), 0);
    for adapter in &adapters {
        let name = adapters::describe(adapter);
        println!("\n{name}\n");
        if let Some(lack) = adapters::lack(adapter) {
            println!("Not checked: {lack}.");
            continue;
        }
        checked += 1;
        let outcome = adapters::open(adapter).and_then(|mut clipper| {
            examine(&rows, rounds, &mut |input, volume| {
                clipper.clip(input, volume)
            })
        });
        match outcome {
            Ok((table, failure)) => {
                print!("{table}");
                failures.extend(failure.map(Some));
            }
            Err(error) => {
                println!("Failed: {error:#}");
                failures.push(None);
            }
        }
    }
    ensure!(checked > 0, "no adapter here can run the compute pass");
    conclude(failures, arguments.output.as_deref())?;
    println!("\nEvery result agrees with the exact reference.");
    Ok(())
}

fn built_in_rows(seed: u64) -> Vec<Row<'static>> {
    let row = |family: &'static Family| -> Row {
        let test_job = move |round| Ok(TestJob::of_case(family.case(seed, round)));
        (family.name, Box::new(test_job))
    };
    FAMILIES.iter().map(row).collect()
}

/// One adapter's table, and the smallest job that it gets wrong.
fn examine(rows: &[Row], rounds: u32, clip: Clip) -> anyhow::Result<(String, Option<Job>)> {
    let progress = Progress::start();
    let (mut tallies, mut failures) = (Vec::new(), Vec::new());
    for (number, (name, test_job)) in rows.iter().enumerate() {
        let mut tally = Tally::named(name);
        let mut first_failure = None;
        progress.stage(format!("{} of {}: {}", number + 1, rows.len(), tally.name));
        for round in 0..rounds {
            progress.share(round as f32 / rounds as f32);
            let failure = test_job(round)?.run(clip, &mut tally)?;
            first_failure = first_failure.or(failure);
        }
        // Shrinking takes many clips, so only the first failure of a row is shrunk.
        if let Some(job) = first_failure {
            progress.stage(format!("shrinking a failure of {}", tally.name));
            failures.push(shrink::smallest(job, &mut |job| test_job::fails(job, clip)));
        }
        tallies.push(tally);
    }
    Ok((
        report::table(&tallies),
        failures.into_iter().min_by_key(shrink::size),
    ))
}

/// Takes an entry for each adapter that failed, with a job if it gave wrong results.
fn conclude(failures: Vec<Option<Job>>, output: Option<&Path>) -> anyhow::Result<()> {
    let count = failures.len();
    let Some(job) = failures.into_iter().flatten().min_by_key(shrink::size) else {
        ensure!(count == 0, "{count} of the adapters failed to clip");
        return Ok(());
    };
    let unused = || crate::app::viewer::unused_path("clipspace-failure.json".as_ref());
    let path = output.map_or_else(unused, Path::to_owned);
    mesh::write_atomically(&path, |out| {
        serde_json::to_writer(&mut *out, &job)?;
        writeln!(out)
    })?;
    bail!(
        "{count} of the adapters disagreed with the reference. The smallest failing job is in {}: \
         please report it with the tables above",
        path.display()
    )
}
