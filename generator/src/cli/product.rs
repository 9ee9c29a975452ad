//! `odgen sim`, `firmware` and `new`, which hand a device to other crates.

use super::args::Source;
use super::generate;
use super::run::Run;
use crate::emit::spell;
use crate::report::Finding;
use od_host::NodeOptions;
use od_model::Device;
use od_project::{BoardOptions, Product};
use std::error::Error;
use std::path::Path;

pub(super) fn sim(run: &mut Run, source: &Source, options: &NodeOptions) -> Option<()> {
    let device = run.device(source)?;
    run.flush()?;
    od_host::simulate(&device, options).map_or_else(|error| run.fail("sim", error), Some)
}

pub(super) fn firmware(
    run: &mut Run,
    source: &Source,
    board: &BoardOptions,
    dir: &Path,
) -> Option<()> {
    let device = run.device(source)?;
    if let Some((address, entry)) = device.entries().find(|(_, entry)| entry.hook) {
        let message = format!("{address} has a hook, which needs Rust code of your own");
        let help = format!(
            "start a project with `odgen new DIR --spec {} --board BOARD`",
            source.file.display()
        );
        run.report
            .push(Finding::error("hook-needs-project", entry.span, message).help(help));
        return None;
    }
    let executable = with_product(run, source, &device, |product| {
        od_project::firmware(product, board, dir)
    })?;
    run.deliver(None, format!("{}\n", executable.display()))
}

pub(super) fn new(run: &mut Run, source: &Source, board: &BoardOptions, dir: &Path) -> Option<()> {
    let device = run.device(source)?;
    with_product(run, source, &device, |product| {
        od_project::new(product, board, dir)
    })
}

fn with_product<T>(
    run: &mut Run,
    source: &Source,
    device: &Device,
    action: impl FnOnce(&Product<'_>) -> Result<T, Box<dyn Error>>,
) -> Option<T> {
    let (rust, eds) = generate::texts(run, device)?;
    run.flush()?;
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = run.report.files().iter().map(|file| file.path.clone());
    let inputs: Vec<_> = paths.filter(|path| path.is_file()).collect();
    let product = Product {
        spec: &source.file,
        inputs: &inputs,
        stem: &spell::stem(device),
        device,
        rust: &rust,
        eds: &eds,
        built_from: manifest.parent().unwrap_or(manifest),
    };
    action(&product).map_or_else(|error| run.fail("project", error), Some)
}
