//! The specs that the docs show are valid. Their Rust examples run as this crate's doc tests.

#[test]
fn every_spec_in_the_docs_loads() {
    let mut count = 0;
    for page in ["README.md", "docs/spec.md", "docs/profiles.md"] {
        let text = std::fs::read_to_string(format!("../../{page}")).unwrap();
        for block in text
            .split("```yaml\n")
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap())
        {
            let named = block.lines().any(|line| line.starts_with("device:"));
            let spec = format!(
                "{}{block}",
                if named {
                    ""
                } else {
                    "device: {name: Example}\n"
                }
            );
            odgen::internal::device(&spec).unwrap_or_else(|findings| panic!("{page}:\n{findings}"));
            count += 1;
        }
    }
    assert!(count > 10);
}
