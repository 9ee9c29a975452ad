//! `odgen sim`, `firmware`, `new` and `upgrade`, which hand a device to other crates.

use super::args::Source;
use super::run::Run;
use super::update::Sealer;
use crate::check::node;
use crate::emit::spell;
use crate::files::shipped;
use crate::pipeline::{self, Texts};
use crate::{board, import, sim};
use od_host::NodeOptions;
use od_model::{Device, Origin};
use od_project::{BoardOptions, Needs, Product, Shipped, SourceOptions};
use std::error::Error;
use std::path::Path;

const SHIPPED: Shipped = Shipped {
    root: shipped::ROOT,
    files: shipped::FILES,
};

pub(super) fn sim(
    run: &mut Run,
    source: &Source,
    settings: Option<&Path>,
    options: &NodeOptions,
) -> Option<()> {
    let mut device = run.device(source)?;
    node::run(&device, &mut run.report);
    if let Some(file) = settings {
        sim::apply_settings(&mut device, file, options, &mut run.report)?;
    }
    run.flush()?;
    sim::run(device, options).map_or_else(|error| run.fail("sim", error), Some)
}

pub(super) fn firmware(
    run: &mut Run,
    source: &Source,
    board: &BoardOptions,
    dir: &Path,
    key: Option<&Path>,
) -> Option<()> {
    let device = run.device(source)?;
    let sealer = Sealer::open(run, key)?;
    let has_program = device.info.program;
    sealer.require_use(run, has_program)?;
    sealer.advise(run, &device);
    if let Some(finding) = node::own_code(&device) {
        let help = format!(
            "start a project with `odgen new DIR --spec {} --board BOARD`",
            source.file.display()
        );
        run.report.push(finding.help(help));
        return None;
    }
    let executable = with_product(run, source, board, device, None, has_program, |product| {
        sealer.with_release(product.needs.device, |release| {
            od_project::firmware(product, board, release, dir)
        })
    })?;
    run.deliver(None, format!("{}\n", executable.display()))
}

pub(super) fn new(run: &mut Run, source: &Source, board: &BoardOptions, dir: &Path) -> Option<()> {
    let (input, device) = run.open(source)?;
    let imported = match device.origin {
        Origin::Manual => Some(import::spec(
            device.clone(),
            input.updates(),
            &mut run.report,
        )?),
        _ => None,
    };
    let has_program = input.has_program(&run.report);
    with_product(
        run,
        source,
        board,
        device,
        imported.as_deref(),
        has_program,
        |product| od_project::new(product, board, dir),
    )
}

pub(super) fn upgrade(run: &mut Run, dir: &Path, source: &SourceOptions) -> Option<()> {
    od_project::upgrade(dir, source, SHIPPED).map_or_else(|error| run.fail("project", error), Some)
}

fn with_product<T>(
    run: &mut Run,
    source: &Source,
    options: &BoardOptions,
    mut device: Device,
    imported: Option<&str>,
    has_program: bool,
    action: impl FnOnce(&Product<'_>) -> Result<T, Box<dyn Error>>,
) -> Option<T> {
    let rates = (options.bit_rates()).map_or_else(|error| run.fail("project", error), Some)?;
    if let Some(possible) = rates {
        board::keep_to_bit_rates(&mut device, &possible, &mut run.report)?;
    }
    let device = &device;
    let Texts { rust, eds } = pipeline::texts(device, &mut run.report)?;
    let paths = run.report.files().iter().map(|file| file.path.clone());
    // A project's odgen has the shipped fragments itself, and brings them up to date when it is upgraded.
    let home = std::path::absolute(&source.file).unwrap_or_default();
    let is_shipped =
        |path: &Path| path.starts_with(shipped::specs()) && !home.starts_with(shipped::specs());
    let inputs: Vec<_> = paths
        .filter(|path| path.is_file() && !is_shipped(path))
        .collect();
    run.flush()?;
    let product = Product {
        spec: &source.file,
        imported,
        inputs: &inputs,
        needs: Needs {
            stem: &spell::stem(device),
            device,
            bipolar_outputs: &board::bipolar_outputs(device),
        },
        rust: &rust,
        eds: &eds,
        has_program,
        shipped: SHIPPED,
    };
    action(&product).map_or_else(|error| run.fail("project", error), Some)
}
