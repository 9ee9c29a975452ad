//! `odgen keygen` and `odgen sign`, and the `.update` files of `firmware` and `release`.

use super::run::Run;
use crate::emit::spell;
use crate::signing::{self, Signer};
use od_model::Device;
use od_project::Release;
use std::path::Path;

pub(super) fn keygen(run: &mut Run, file: &Path) -> Option<()> {
    let public = signing::generate(file, &mut run.report)?;
    super::output::tell(&format!(
        "{} is the private key. Keep a copy: without it no node that has the public key can be updated.\n\
         Put this line under `device` in the spec:\n",
        file.display()
    ));
    run.deliver(None, format!("update_key: {}\n", spell::key(&public)))
}

pub(super) fn sign(run: &mut Run, image: &Path, key: &Path, output: Option<&Path>) -> Option<()> {
    let (_, bytes) = signing::read_image(image, &mut run.report)?;
    let signer = Signer::open(key, &mut run.report)?;
    let output = output.unwrap_or(image);
    let real = |path: &Path| path.canonicalize().ok();
    if real(output).is_some_and(|output| Some(output) == real(key)) {
        let message = format!("{} is the key, and would be overwritten", key.display());
        return run.fail("output", message);
    }
    run.deliver(Some(output), signer.sign(bytes))
}

/// What `--sign` has named, if anything.
pub(super) struct Sealer(Option<Signer>);

impl Sealer {
    pub(super) fn open(run: &mut Run, key: Option<&Path>) -> Option<Self> {
        Some(Self(match key {
            Some(key) => Some(Signer::open(key, &mut run.report)?),
            None => None,
        }))
    }

    /// Reports what is doubtful about a device's update.
    pub(super) fn advise(&self, run: &mut Run, device: &Device) {
        if device.info.program {
            signing::advise(device, self.0.as_ref(), &mut run.report);
        }
    }

    /// Fails if there is a key, and no update for it to sign.
    pub(super) fn require_use(&self, run: &mut Run, has_program: bool) -> Option<()> {
        if self.0.is_some() && !has_program {
            let message =
                "--sign has nothing to sign, because the device lacks `cia301: {program: true}`";
            return run.fail("update-key", message);
        }
        Some(())
    }

    /// Calls `action` with what od-project needs to make a device's files.
    pub(super) fn with_release<T>(
        &self,
        device: &Device,
        action: impl FnOnce(&Release<'_>) -> T,
    ) -> T {
        let identity = [1, 2, 3].map(|sub| spell::shown_identity(device, sub));
        action(&Release {
            stem: &spell::stem(device),
            identity: device.info.program.then_some(identity),
            seal: &|image| match &self.0 {
                Some(signer) => signer.sign(image),
                None => image,
            },
        })
    }
}
