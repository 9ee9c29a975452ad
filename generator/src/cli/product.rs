//! `odgen sim`, `firmware` and `new`, which hand a device to other crates.

use super::args::Source;
use super::run::Run;
use super::{generate, import};
use crate::emit::spell;
use crate::read::{self, Input};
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
    if let Some(finding) = own_code(&device) {
        let help = format!(
            "start a project with `odgen new DIR --spec {} --board BOARD`",
            source.file.display()
        );
        run.report.push(finding.help(help));
        return None;
    }
    let executable = with_product(run, source, &device, None, |product| {
        od_project::firmware(product, board, dir)
    })?;
    run.deliver(None, format!("{}\n", executable.display()))
}

/// The first hook, or block that does not come with odgen.
fn own_code(device: &Device) -> Option<Finding> {
    if let Some((address, entry)) = device.entries().find(|(_, entry)| entry.hook) {
        let message = format!("{address} has a hook, which needs Rust code of your own");
        return Some(Finding::error("hook-needs-project", entry.span, message));
    }
    let mut blocks = (device.groups.iter()).filter_map(|group| group.block.as_ref());
    let block = blocks.find(|block| {
        !block
            .path
            .trim_start_matches(':')
            .starts_with("od_blocks::")
    })?;
    let message = format!("the block `{}` needs Rust code of your own", block.path);
    Some(Finding::error("block-needs-project", block.span, message))
}

pub(super) fn new(run: &mut Run, source: &Source, board: &BoardOptions, dir: &Path) -> Option<()> {
    let input = read::open(&source.file, &mut run.report)?;
    let device = run.resolve(&input, &source.file, source.variant.as_deref())?;
    let imported = match &input {
        Input::Manual(manual) => Some(import::spec(&device, &manual.updates, &mut run.report)?),
        _ => None,
    };
    with_product(run, source, &device, imported.as_deref(), |product| {
        od_project::new(product, board, dir)
    })
}

fn with_product<T>(
    run: &mut Run,
    source: &Source,
    device: &Device,
    imported: Option<&str>,
    action: impl FnOnce(&Product<'_>) -> Result<T, Box<dyn Error>>,
) -> Option<T> {
    let (rust, eds) = generate::texts(run, device)?;
    let paths = run.report.files().iter().map(|file| file.path.clone());
    let inputs: Vec<_> = paths.filter(|path| path.is_file()).collect();
    run.flush()?;
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    let product = Product {
        spec: &source.file,
        imported,
        inputs: &inputs,
        stem: &spell::stem(device),
        device,
        rust: &rust,
        eds: &eds,
        built_from: manifest.parent().unwrap_or(manifest),
    };
    action(&product).map_or_else(|error| run.fail("project", error), Some)
}
