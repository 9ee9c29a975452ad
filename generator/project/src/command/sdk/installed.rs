//! Finds the git URL and commit that `cargo install` took odgen from.

use super::{Shipped, Source};
use std::path::Path;
use std::{env, fs};
use toml_edit::DocumentMut;

/// The repository and commit of this odgen, if another computer can fetch them.
pub(super) fn git_source(shipped: Shipped) -> Option<Source> {
    // Cargo keeps its list of installed packages beside `bin/`.
    let program = env::current_exe().ok()?.canonicalize().ok()?;
    let list = fs::read_to_string(program.parent()?.with_file_name(".crates.toml")).ok()?;
    let list: DocumentMut = list.parse().ok()?;
    let built_in = Path::new(shipped.root).file_name()?.to_str()?;
    let mut packages = list.get("v1")?.as_table()?.iter();
    packages.find_map(|(package, _)| parse(package, built_in))
}

/// Reads a key of that list, such as `odgen 0.1.0 (git+https://example.com/odgen?tag=v1#5ccbae5…)`.
///
/// Cargo builds in a folder that is named after the start of the commit. If `built_in` is another name,
/// the program was put there by other means, and the list says nothing about it.
fn parse(package: &str, built_in: &str) -> Option<Source> {
    let (_, source) = package.strip_prefix("odgen ")?.split_once(" (git+")?;
    let (url, commit) = source.strip_suffix(')')?.rsplit_once('#')?;
    let (scheme, rest) = url.split('?').next()?.split_once("://")?;
    if scheme == "file" || !commit.starts_with(built_in) {
        return None;
    }
    let (authority, path) = rest.split_once('/')?;
    // A password or token must not get into the project. The user of an SSH URL is part of the address.
    let authority = match authority.rsplit_once('@') {
        Some((_, host)) if scheme != "ssh" => host,
        _ => authority,
    };
    Some(Source::Git {
        url: format!("{scheme}://{authority}/{path}"),
        commit: commit.to_owned(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(source: &str, built_in: &str) -> Option<String> {
        match parse(&format!("odgen 0.1.0 ({source}#0123abcdef)"), built_in)? {
            Source::Git { url, commit } => (commit == "0123abcdef").then_some(url),
            _ => None,
        }
    }

    #[test]
    fn the_url_loses_its_branch_and_its_credentials() {
        for (source, expected) in [
            (
                "git+https://example.com/a/odgen?branch=x",
                "https://example.com/a/odgen",
            ),
            (
                "git+https://me:token@example.com/odgen",
                "https://example.com/odgen",
            ),
            (
                "git+ssh://git@example.com/odgen.git",
                "ssh://git@example.com/odgen.git",
            ),
        ] {
            assert_eq!(url(source, "0123abc").as_deref(), Some(expected));
        }
    }

    #[test]
    fn a_local_repository_and_a_program_from_elsewhere_have_no_url() {
        assert_eq!(url("git+file:///home/me/odgen", "0123abc"), None);
        assert_eq!(url("git+https://example.com/odgen", "odgen"), None);
        assert_eq!(url("path+file:///home/me/odgen", "0123abc"), None);
    }
}
