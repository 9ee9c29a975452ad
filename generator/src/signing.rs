//! The keys and signatures of update images.
//!
//! A private key is a PKCS#8 file in PEM, as OpenSSL also reads and writes it. Only this module ever sees one.

use crate::emit::spell;
use crate::files;
use crate::report::{Finding, Report};
use ed25519_dalek::SigningKey;
use ed25519_dalek::pkcs8::spki::der::pem::LineEnding;
use ed25519_dalek::pkcs8::{DecodePrivateKey, EncodePrivateKey, KeypairBytes};
use od_model::{Device, Role, Span};
use od_update::Header;
use std::fs;
use std::io::Write;
use std::path::Path;

fn error(message: String) -> Finding {
    Finding::error("update-key", Span::default(), message)
}

/// The folder of a Cargo project or a Git repository that a path is in.
fn project_around(path: &Path) -> Option<std::path::PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let folder = fs::canonicalize(path.parent()?).ok()?;
    let is_project = |folder: &&Path| {
        ["Cargo.toml", ".git"]
            .iter()
            .any(|it| folder.join(it).exists())
    };
    folder.ancestors().find(is_project).map(Path::to_owned)
}

/// Writes a new private key, which only its owner can read, and returns the public one.
pub(crate) fn generate(path: &Path, report: &mut Report) -> Option<[u8; 32]> {
    let name = path.display();
    if let Some(project) = project_around(path) {
        let message = format!(
            "{name} would be inside {}, from where it could be committed or shipped",
            project.display()
        );
        report.push(error(message).help("name a file outside every project and repository"));
        return None;
    }
    let write = || -> Result<_, Box<dyn std::error::Error>> {
        let mut pair = KeypairBytes {
            secret_key: [0; 32],
            public_key: None,
        };
        getrandom::fill(&mut pair.secret_key).map_err(|error| error.to_string())?;
        let pem = (pair.to_pkcs8_pem(LineEnding::LF)).map_err(|error| error.to_string())?;
        // A key that is overwritten is lost, and with it every node that has its public half.
        let mut options = fs::File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut file = options.open(path)?;
        file.write_all(pem.as_bytes())?;
        file.sync_all()?;
        Ok(SigningKey::from_bytes(&pair.secret_key).verifying_key())
    };
    let refuse = |why| report.push(error(format!("cannot write a new key to {name}: {why}")));
    write().map(|key| key.to_bytes()).map_err(refuse).ok()
}

/// A private key, ready to sign.
pub(crate) struct Signer(SigningKey);

impl Signer {
    /// No finding quotes the file.
    pub(crate) fn open(path: &Path, report: &mut Report) -> Option<Self> {
        let bytes = files::load(path, Span::default(), report)?;
        let text = String::from_utf8_lossy(&bytes);
        let lines = text.trim_start_matches('\u{FEFF}').lines().map(str::trim);
        let pem: String = (lines.filter(|line| !line.is_empty()))
            .flat_map(|line| [line, "\n"])
            .collect();
        let key = SigningKey::from_pkcs8_pem(&pem).map_err(|_| {
            let message = format!(
                "{} is not an ed25519 private key in PEM, without a password",
                path.display()
            );
            report.push(error(message).help("`odgen keygen FILE` makes one"));
        });
        key.ok().map(Self)
    }

    pub(crate) fn public(&self) -> [u8; 32] {
        self.0.verifying_key().to_bytes()
    }

    /// Signs an image, in place of any earlier signature. A file that is none stays as it is.
    pub(crate) fn sign(&self, mut image: Vec<u8>) -> Vec<u8> {
        if let Ok(mut header) = Header::parse(&image) {
            header.sign(&self.0);
            image[..Header::SIZE].copy_from_slice(&header.to_bytes());
        }
        image
    }
}

/// Reads an `.update` file, and checks all that can be checked without a node.
pub(crate) fn read_image(path: &Path, report: &mut Report) -> Option<(Header, Vec<u8>)> {
    let image = files::load(path, Span::default(), report)?;
    let why = match Header::of_file(&image) {
        Ok(header) if !header.is_signed() || header.has_sound_signature() => {
            return Some((header, image));
        }
        Ok(_) => "its signature does not match it".to_owned(),
        Err(refusal) => refusal.to_string(),
    };
    let message = format!("cannot use {}: {why}", path.display());
    let help = "`odgen firmware` and `odgen release` write an `.update` file for a spec with `cia301: {program: true}`";
    report.push(Finding::error("bad-image", Span::default(), message).help(help));
    None
}

/// Says what the builder of a device with program download should know before shipping its files.
pub(crate) fn advise(device: &Device, signer: Option<&Signer>, report: &mut Report) {
    let (stem, key) = (spell::stem(device), device.info.update_key);
    let mut warn = |message: String, help: &str| {
        report.push(Finding::warning("update-key", Span::default(), message).help(help));
    };
    match (key, signer.map(Signer::public)) {
        (Some(_), None) => warn(
            format!(
                "{stem}.update is not signed, so a node with the spec's `update_key` refuses it"
            ),
            "give the private key with --sign FILE, or use `odgen sign` afterwards",
        ),
        (Some(key), Some(signer)) if key != signer => warn(
            format!("{stem}.update is signed with another key than the spec's `update_key`"),
            "this is right only for a change of keys: nodes with the signing key take it, and then demand the spec's",
        ),
        (None, Some(signer)) => warn(
            format!("{stem}.update is signed, but its firmware takes images from anyone"),
            &format!("add `update_key: {}` under `device`", spell::key(&signer)),
        ),
        _ => {}
    }
    let mut entries = device.entries();
    let rom = entries.find(|(_, entry)| entry.role == Some(Role::Bootloader));
    if let Some((address, _)) = rom.filter(|_| key.is_some()) {
        warn(
            format!(
                "{address} starts the chip's own bootloader, which loads any firmware, signed or not"
            ),
            "remove that entry from a device that must take only signed images",
        );
    }
    if [1, 2].map(|sub| spell::identity(device, sub).unwrap_or(0)) == [0, 0] {
        let message = format!(
            "{stem} has the vendor-ID and the product code 0, so it takes the images of any other such device"
        );
        let finding = Finding::warning("program-object", Span::default(), message);
        report.push(finding.help("set `vendor_id` and `product_code` under `device`"));
    }
}
